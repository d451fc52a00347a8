import ts from "typescript";
import type { Decl, TypeDecl, Visibility } from "../../../schema/model.ts";
import { refsIn, typeUsesOf } from "../../../schema/walk.ts";
import { settleNames } from "../types/final-names.ts";
import { rootSite } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";

const reach: Visibility[] = ["private", "export", "realm"];

/** The types that `users` needed and those that have a directive, each as visible as its uses make it. */
export function extractTypes(types: TypeMapper, users: Decl[]): TypeDecl[] {
  const { scope, directives, declarations } = types;
  // Shared code may declare types for many modules, and each takes only those that it uses.
  for (const node of directives.nodes("type").filter((node) => scope.isOwn(node))) {
    const name = ts.getNameOfDeclaration(node as ts.Declaration);
    const symbol = name && scope.symbolAt(name);
    if (symbol) declarations.named(symbol, rootSite(symbol.name, symbol.name, node, undefined));
    else scope.report(node, "a type with a directive needs a name");
  }
  const reserved = users.filter((decl) => "visibility" in decl).map(({ name }) => name);
  settleNames(scope, declarations.drafts, reserved);

  const byName = new Map(
    declarations.drafts.map((draft) => {
      const visibility = draft.directive?.value ?? "private";
      const decl = { ...draft.body, name: draft.ref.name, visibility, pos: scope.position(draft.at) } as TypeDecl;
      return [decl.name, { decl, draft }];
    }),
  );
  const decls = [...byName.values()].map(({ decl }) => decl);
  const spread = (user: Decl): void => {
    if (!("visibility" in user)) return;
    for (const ref of typeUsesOf(user).flatMap(({ type, internal }) => (internal ? [] : refsIn(type)))) {
      const used = ref.module === scope.module && ref.realm === undefined ? byName.get(ref.name) : undefined;
      // One that its directive keeps private stays so, and validation reports the export that needs it.
      if (!used || used.draft.directive?.value === "private") continue;
      if (reach.indexOf(used.decl.visibility) >= reach.indexOf(user.visibility)) continue;
      used.decl.visibility = user.visibility;
      spread(used.decl);
    }
  };
  for (const decl of [...users, ...decls]) spread(decl);
  return decls;
}
