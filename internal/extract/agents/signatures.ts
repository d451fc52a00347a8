import ts from "typescript";
import type { Field, Type } from "../../../schema/model.ts";
import { wellKnownName } from "../types/scalars.ts";
import { rootSite } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";

/** A constructor or a method. `path` reads like `Cart` or `Cart.add`. */
interface Member {
  path: string;
  at: ts.Node;
}

export function onlySignature(
  { scope }: TypeMapper,
  [signature, overload]: readonly ts.Signature[],
  { path, at }: Member,
): ts.Signature | undefined {
  if (overload) return scope.report(at, `${path} has overloads`, "give it one signature");
  if (signature?.typeParameters)
    return scope.report(at, `${path} is generic`, "give its parameters types of their own");
  return signature;
}

export function parametersOf(types: TypeMapper, signature: ts.Signature, { path, at: owner }: Member): Field[] {
  const { scope } = types;
  return signature.parameters.flatMap((symbol): Field[] => {
    const { name, valueDeclaration: node } = symbol;
    const at = node && scope.isUserCode(node) ? node : owner;
    if (!node || !ts.isParameter(node) || node.dotDotDotToken) {
      scope.report(at, `${path} takes any number of arguments`, "take an array");
      return [];
    }
    if (!ts.isIdentifier(node.name)) {
      scope.report(at, `a parameter of ${path} has no name`, "name it, and take it apart in the body");
      return [];
    }
    const declared = scope.checker.getTypeOfSymbol(symbol);
    // A caller leaves out a Principal, so no alias may hide one.
    const written = wellKnownName(declared.getNonNullableType()) === "Principal" ? undefined : node.type;
    const type = types.map(declared, rootSite(`${path} ${name}`, `${path}.${name}`, at, written));
    const mayBeLeftOut = node.questionToken ?? node.initializer;
    return [{ name, type: mayBeLeftOut ? orUndefined(type) : type, ...scope.doc(symbol), pos: scope.position(at) }];
  });
}

function orUndefined(type: Type): Type {
  if (type.kind !== "optional") return { kind: "optional", type };
  return type.as === "null" ? { ...type, as: "nullish" } : type;
}
