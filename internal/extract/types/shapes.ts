import ts from "typescript";
import { sdkPart } from "../platform.ts";
import type { Scope } from "../scope.ts";
import { isResultPart } from "./http-builtins.ts";
import { isValueEnum, literalValue, membersOf, scalarOf, unbranded, wellKnownName } from "./scalars.ts";

/** What kind of schema type stands for the members of a union, or for a type that is not one. */
export type Shape =
  | DeclaredShape
  | { kind: "scalar" | "json" | "result" }
  | { kind: "binary"; type: ts.Type }
  | { kind: "array"; element: ts.Type }
  | { kind: "map"; key: ts.Type; value: ts.Type; as?: "Map" }
  | { kind: "verb"; request: ts.Type; response: ts.Type }
  | { kind: "refused"; hint: string };

/** A shape that needs a declaration of its own in the schema. */
export type DeclaredShape =
  { kind: "values" } | { kind: "oneOf" } | { kind: "data"; type: ts.Type } | { kind: "tagged"; tag: string };

const refusals: Record<string, string> = {
  Set: "use an array",
  ReadonlySet: "use an array",
  Promise: "await it first",
  Buffer: "use Uint8Array",
  ArrayBuffer: "use Uint8Array",
  Blob: "use Uint8Array",
  URL: "use a string",
  RegExp: "use a string",
  Error: "send its message, or throw an FtlError",
};

const plainData = "only plain data can: scalars, Date, Uint8Array, arrays, maps, enums and objects of these";

/** `whole` is the type that the members come from, which may also admit null and undefined. */
export function shapeOf(scope: Scope, whole: ts.Type, members: readonly ts.Type[]): Shape {
  const { checker } = scope;
  if (isValueEnum(checker, members)) return { kind: "values" };
  if (scalarOf(checker, members)) return { kind: "scalar" };
  if (members.every((member) => sdkPart(member.getSymbol()?.declarations?.[0]) === "values")) return { kind: "oneOf" };
  if (members.every(isResultPart)) return { kind: "result" };
  const [only] = members;
  return only && members.length === 1 ? singleShape(scope, only) : unionShape(scope, whole, members);
}

export function isDeclared(shape: Shape): shape is DeclaredShape {
  return ["values", "oneOf", "data", "tagged"].includes(shape.kind);
}

/** The properties that hold data. A symbol as a key is a brand. */
export function dataProperties(type: ts.Type): ts.Symbol[] {
  return type.getProperties().filter(({ escapedName }) => !/^__(@|_ftl)/.test(escapedName as string));
}

function singleShape(scope: Scope, member: ts.Type): Shape {
  const { checker } = scope;
  const type = unbranded(checker, member);
  const refused = (hint: string): Shape => ({ kind: "refused", hint });
  if (type.flags & ts.TypeFlags.NonPrimitive) return refused("list its fields, or use Record<string, unknown>");
  if (!(type.flags & (ts.TypeFlags.Object | ts.TypeFlags.Intersection))) return refused(plainData);
  if (type.getCallSignatures().length + type.getConstructSignatures().length > 0) {
    return refused("to pass a verb, use VerbRef<Request, Response> and ref(verb)");
  }
  if (checker.isTupleType(type)) {
    // A list of literals under `as const`. Any other tuple promises a length that an array would not enforce.
    const element = type.getNumberIndexType();
    if (element && isValueEnum(checker, membersOf(element)) && !type.getProperty("push"))
      return { kind: "array", element };
    return refused("use an array, or an object with a field for each element");
  }
  const name = wellKnownName(type);
  if (name === "UnstructuredBinary") return { kind: "binary", type };
  const [first, second] = name ? checker.getTypeArguments(type as ts.TypeReference) : [];
  if (first && checker.isArrayType(type)) return { kind: "array", element: first };
  if (first && second && name === "VerbRef") return { kind: "verb", request: first, response: second };
  if (first && second && (name === "Map" || name === "ReadonlyMap")) {
    return { kind: "map", key: first, value: second, as: "Map" };
  }

  const declaration = type.getSymbol()?.declarations?.[0];
  const foreign = declaration !== undefined && !scope.isUserCode(declaration);
  const properties = dataProperties(type);
  const advice = foreign && Object.hasOwn(refusals, type.symbol.name) ? refusals[type.symbol.name] : undefined;
  if (advice) return refused(advice);
  // Such a type has methods by the dozen, and one error says it all.
  if (foreign && type.symbol.flags & (ts.SymbolFlags.Class | ts.SymbolFlags.Interface)) {
    if (properties.some(({ flags }) => flags & ts.SymbolFlags.Method)) return refused(plainData);
  }

  const [index] = checker.getIndexInfosOfType(type);
  if (!index || index.type.flags & ts.TypeFlags.Never) return { kind: "data", type };
  if (properties.length === 0) return { kind: "map", key: index.keyType, value: index.type };
  if (index.type.flags & (ts.TypeFlags.Unknown | ts.TypeFlags.Any)) return { kind: "data", type };
  return refused("it has both fields and an index signature: move the map into a field of its own");
}

function unionShape(scope: Scope, whole: ts.Type, members: readonly ts.Type[]): Shape {
  const { checker } = scope;
  const shapes = members.map((member) => scalarOf(checker, [member]) ?? singleShape(scope, member));
  const kinds = new Set<string>(shapes.map(({ kind }) => kind));
  if (["string", "float", "bool", "array", "map"].every((kind) => kinds.has(kind))) return { kind: "json" };
  if (kinds.size > 1 || !kinds.has("data")) {
    return { kind: "refused", hint: "use OneOf<{ … }>, a union of objects with a tag field, or unknown" };
  }
  const tag = tagOf(checker, members);
  if (tag !== undefined) return { kind: "tagged", tag };
  // The checker gives the object literals that one function returns the same fields, so they read as one object.
  const literals = members.every((member) => (member.getSymbol()?.flags ?? 0) & ts.SymbolFlags.ObjectLiteral);
  const merged = whole.getNonNullableType();
  if (literals && members.every((member) => dataProperties(member).length === dataProperties(merged).length)) {
    return { kind: "data", type: merged };
  }
  return { kind: "refused", hint: 'give each of its objects a field with a literal of its own, such as kind: "card"' };
}

/** The values that the field `name` can have in `member`, if they are all literals. */
export function tagValues(checker: ts.TypeChecker, member: ts.Type, name: string): (string | number | boolean)[] {
  const property = member.getProperty(name);
  const types = property ? membersOf(checker.getTypeOfSymbol(property)) : [];
  const values = types.flatMap((type) => literalValue(checker, type) ?? []);
  return values.length === types.length ? values : [];
}

function tagOf(checker: ts.TypeChecker, members: readonly ts.Type[]): string | undefined {
  const tags = dataProperties(members[0] as ts.Type)
    .map(({ name }) => name)
    .filter((name) => {
      const values = members.map((member) => tagValues(checker, member, name));
      return values.every(({ length }) => length > 0) && new Set(values.flat()).size === values.flat().length;
    });
  return ["kind", "type"].find((usual) => tags.includes(usual)) ?? tags.sort()[0];
}
