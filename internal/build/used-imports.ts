import type { Decl, Module, Ref } from "../../schema/model.ts";
import { normalizeModule } from "../../schema/normalize.ts";
import { refsOf } from "../../schema/walk.ts";

/**
 * The declarations behind `refs` and all that those name, without docs: nothing else about a dependency may reach
 * an artefact's bytes. Each of `linked` is there even with nothing, because the bundle may still import it.
 */
export function usedImports(
  refs: Ref[],
  linked: string[],
  exportsOf: (module: string) => Module | undefined,
): Module[] {
  const used = new Map(linked.map((module) => [module, new Set<Decl>()]));
  const take = ({ module, name }: Ref): void => {
    for (const decl of exportsOf(module)?.decls ?? []) {
      if ((name !== "*" && decl.name !== name) || used.get(module)?.has(decl)) continue;
      used.set(module, (used.get(module) ?? new Set()).add(decl));
      refsOf(decl).forEach(take);
    }
  };
  refs.forEach(take);
  return [...used]
    .sort(([a], [b]) => (a < b ? -1 : 1))
    .map(([name, decls]) => normalizeModule({ name, decls: [...decls] }))
    .map((module) => JSON.parse(JSON.stringify(module, (key, value) => (key === "doc" ? undefined : value))));
}
