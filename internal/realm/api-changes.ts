import { diffSchemas } from "../../schema/diff.ts";
import { type Module, type Realm, refKey } from "../../schema/model.ts";
import { refsOf } from "../../schema/walk.ts";

export interface ApiChange {
  description: string;
  /** It fails those who were built against the old API. */
  breaking: boolean;
  /** Our declarations that it breaks. */
  breaks: string[];
}

/** How another realm's API changed, and what that means for `ours`. */
export function apiChanges(before: Realm | undefined, after: Realm, ours: Module[]): ApiChange[] {
  const users = new Map<string, Set<string>>();
  for (const module of ours) {
    for (const decl of module.decls) {
      for (const key of refsOf(decl).map(refKey)) {
        users.set(key, (users.get(key) ?? new Set<string>()).add(`${module.name}.${decl.name}`));
      }
    }
  }
  return diffSchemas({ realms: before ? [before] : [] }, { realms: [after] }).map(({ ref, description, breaking }) => {
    // The other realm no longer needs a type that it removed, but we may.
    const gone = !after.modules.some(
      ({ name, decls }) => name === ref.module && decls.some((decl) => decl.name === ref.name),
    );
    const breaks = breaking || gone ? [...(users.get(refKey(ref)) ?? [])].sort() : [];
    return { description, breaking: breaking || breaks.length > 0, breaks };
  });
}
