import { builtinArgs } from "../builtin.ts";
import { type Decl, declsOf, type Ref, refKey, type Type } from "../model.ts";
import { quote } from "../names.ts";
import { printType } from "../text/print-type.ts";
import { UnresolvedType } from "../type-index.ts";
import { paramsOf, type TypeUse, typesOf, typeUsesOf, visitType } from "../walk.ts";
import type { Scope } from "./scope.ts";

/** Every written type names something that exists, with the right arguments and usable map keys. */
export function checkTypes(scope: Scope): void {
  for (const decl of scope.module.decls) {
    for (const use of typeUsesOf(decl)) visitType(use.type, (type) => checkType(scope, decl, use, type));
  }
  for (const alias of declsOf(scope.module, "typealias")) {
    try {
      scope.index.unwrapOptional(alias.type);
    } catch (error) {
      if (!(error instanceof UnresolvedType)) throw error;
      scope.report(alias.pos, `typealias ${alias.name} never arrives at a type: its aliases form a cycle`);
    }
  }
}

function checkType(scope: Scope, decl: Decl, use: TypeUse, type: Type): void {
  if (type.kind === "param" && !paramsOf(decl).includes(type.name)) {
    scope.report(use.pos, `${use.place} uses ${type.name}, which is not a type parameter of ${decl.name}`);
  }
  if (type.kind === "map") checkKey(scope, use, type.key);
  if (type.kind !== "ref") return;

  const target = scope.lookUp("type", type.ref, use.place, use.pos);
  if (!target) return;
  if (type.mimeTypes && !builtinArgs(type, "UnstructuredBinary")) {
    scope.report(use.pos, `${use.place} gives media types to ${scope.show(type.ref)}, which takes none`);
  }
  for (const mimeType of type.mimeTypes?.filter((name) => !/^[\w*!#$&^.+-]+\/[\w*!#$&^.+-]+(;[ -~]*)?$/.test(name)) ??
    []) {
    scope.report(use.pos, `${use.place}: ${quote(mimeType)} is not a media type`, "write one such as image/png");
  }
  const args = type.args ?? [];
  const expected = paramsOf(target).length;
  if (args.length !== expected) {
    const given = `${args.length} type argument${args.length === 1 ? "" : "s"}`;
    scope.report(use.pos, `${use.place} gives ${scope.show(type.ref)} ${given}, but it takes ${expected}`);
  }
  for (const [position, arg] of args.entries()) {
    if (becomesKey(scope, type.ref, position, new Set())) checkKey(scope, use, arg);
  }
}

function checkKey(scope: Scope, use: TypeUse, key: Type): void {
  scope.whereResolved(() => {
    const shape = scope.index.resolve(key);
    // A parameter is checked where it is filled in.
    if (["string", "int", "param"].includes(shape.kind) || (shape.kind === "enum" && shape.style === "value")) return;
    const hint = `a key is a string, an Int or an enum of values${shape.kind === "float" ? "; write Int for number" : ""}`;
    scope.report(use.pos, `${use.place} has a map with keys of type ${printType(key)}`, hint);
  });
}

/** Whether the generic type `ref` uses its argument at `position` as the key of a map. */
function becomesKey(scope: Scope, ref: Ref, position: number, seen: Set<string>): boolean {
  const decl = scope.index.decl(ref);
  const id = `${refKey(ref)} ${position}`;
  if (!decl || seen.has(id)) return false;
  seen.add(id);
  const isParam = (type: Type): boolean => type.kind === "param" && type.name === paramsOf(decl)[position];
  let found = false;
  for (const written of typesOf(decl)) {
    visitType(written, (type) => {
      if (type.kind === "map") found ||= isParam(type.key);
      if (type.kind === "ref")
        found ||= !!type.args?.some((arg, i) => isParam(arg) && becomesKey(scope, type.ref, i, seen));
    });
  }
  return found;
}
