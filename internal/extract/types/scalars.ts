import ts from "typescript";
import type { Type } from "../../../schema/model.ts";
import { isPlatformFile, sdkPart } from "../platform.ts";

export function membersOf(type: ts.Type): readonly ts.Type[] {
  return type.isUnion() ? type.types : [type];
}

export function isNothing(type: ts.Type): boolean {
  return (type.flags & (ts.TypeFlags.Null | ts.TypeFlags.Undefined | ts.TypeFlags.Void)) !== 0;
}

export function presentMembers(type: ts.Type): ts.Type[] {
  return membersOf(type).filter((member) => !isNothing(member));
}

export function sameMembers(a: readonly ts.Type[], b: readonly ts.Type[]): boolean {
  return a.length === b.length && a.every((member) => b.includes(member));
}

/** The name of a type that JavaScript or the SDK declares, such as `Date` or `VerbRef`. */
export function wellKnownName(type: ts.Type): string | undefined {
  const declarations = type.getSymbol()?.declarations ?? [];
  const known = declarations.some((node) => {
    const path = node.getSourceFile().fileName;
    return isPlatformFile(path) && (path.includes("/lib/lib.") || sdkPart(node));
  });
  return known ? type.symbol.name : undefined;
}

/** The part of a branded type, such as `string & Brand<"id">`, that says what its values are. */
export function unbranded(checker: ts.TypeChecker, type: ts.Type): ts.Type {
  if (!type.isIntersection()) return type;
  const holdsValue = (part: ts.Type): boolean =>
    !(part.flags & (ts.TypeFlags.Object | ts.TypeFlags.NonPrimitive)) ||
    checker.isArrayType(part) ||
    ["Date", "Uint8Array", "Map"].includes(wellKnownName(part) ?? "");
  return type.types.find(holdsValue) ?? type;
}

export function literalValue(checker: ts.TypeChecker, member: ts.Type): string | number | boolean | undefined {
  const type = unbranded(checker, member);
  if (type.isStringLiteral() || type.isNumberLiteral()) return type.value;
  return type.flags & ts.TypeFlags.BooleanLiteral ? checker.typeToString(type) === "true" : undefined;
}

/** Whether the members are all string literals, or all whole numbers. */
export function isValueEnum(checker: ts.TypeChecker, members: readonly ts.Type[]): boolean {
  const values = members.map((member) => literalValue(checker, member));
  return values.every((value) => typeof value === "string") || values.every(Number.isSafeInteger);
}

/** The scalar that all the members are values of. */
export function scalarOf(checker: ts.TypeChecker, members: readonly ts.Type[]): Type | undefined {
  const [first, ...others] = members.map((member) => scalar(checker, member));
  if (others.every((other) => Bun.deepEquals(other, first))) return first;
  const numeric = (type: Type | undefined): boolean => type?.kind === "float" || (type?.kind === "int" && !type.as);
  return numeric(first) && others.every(numeric) ? { kind: "float" } : undefined;
}

function scalar(checker: ts.TypeChecker, member: ts.Type): Type | undefined {
  const type = unbranded(checker, member);
  if (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) return { kind: "any" };
  if (type.flags & ts.TypeFlags.StringLike) return { kind: "string" };
  if (type.flags & ts.TypeFlags.BooleanLike) return { kind: "bool" };
  if (type.flags & ts.TypeFlags.BigIntLike) return { kind: "int", as: "bigint" };
  if (type.flags & ts.TypeFlags.NumberLike) {
    const whole = member.getProperty("__ftlInt") || (type.isNumberLiteral() && Number.isSafeInteger(type.value));
    return { kind: whole ? "int" : "float" };
  }
  if (type.flags & ts.TypeFlags.TypeParameter) return { kind: "param", name: type.symbol.name };
  if (type.getProperty("__ftlUnit") && type.getProperties().length === 1) return { kind: "unit" };
  const name = wellKnownName(type);
  return name === "Date" ? { kind: "time" } : name === "Uint8Array" ? { kind: "bytes" } : undefined;
}
