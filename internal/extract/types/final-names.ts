import { basename, dirname, extname } from "node:path";
import { isIdentifier } from "../../../schema/names.ts";
import type { Scope } from "../scope.ts";
import { typeNamePart } from "./site.ts";
import type { DraftType } from "./type-declarations.ts";

/**
 * Gives every type a name that is unique in its module. Of those that want one name, a type with a directive keeps it,
 * then one from the module's folder. The others get their file's name in front, or failing that a number behind.
 */
export function settleNames(scope: Scope, drafts: DraftType[], reserved: string[]): void {
  const rank = ({ directive, node }: DraftType): number => (directive ? 0 : !node ? 3 : scope.isOwn(node) ? 1 : 2);
  const file = ({ node }: DraftType): string => node?.getSourceFile().fileName ?? "";
  const ranked = drafts.toSorted((a, b) => rank(a) - rank(b) || (file(a) < file(b) ? -1 : file(a) > file(b) ? 1 : 0));
  const holders = new Map<string, DraftType | undefined>(reserved.map((name) => [name, undefined]));
  const losers = ranked.filter((draft) => {
    draft.ref.name = identifier(draft.ref.name);
    if (holders.has(draft.ref.name)) return true;
    holders.set(draft.ref.name, draft);
    return false;
  });
  for (const draft of losers) {
    const wish = draft.ref.name;
    if (draft.directive) {
      const other = holders.get(wish);
      const place = other && scope.position(other.at);
      const where = place ? ` (${place.file}:${place.line})` : "";
      scope.report(draft.at, `${scope.module} already declares ${wish}${where}`, "rename one of them");
    }
    const base = draft.node ? identifier(qualifier(file(draft)) + wish) : wish;
    draft.ref.name = base;
    for (let count = 2; holders.has(draft.ref.name); count++) draft.ref.name = `${base}${count}`;
    holders.set(draft.ref.name, draft);
  }
}

function identifier(name: string): string {
  return isIdentifier(name) ? name : `Type${name}`;
}

function qualifier(path: string): string {
  const stem = basename(path, extname(path)).replace(/\.d$/, "");
  return typeNamePart(["index", "types"].includes(stem) ? basename(dirname(path)) : stem);
}
