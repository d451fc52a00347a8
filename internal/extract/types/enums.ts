import ts from "typescript";
import type { TaggedEnum, TypeEnum, ValueEnum } from "../../../schema/model.ts";
import { isIdentifier } from "../../../schema/names.ts";
import type { Scope } from "../scope.ts";
import { fieldsOf } from "./fields.ts";
import { literalValue } from "./scalars.ts";
import { tagValues } from "./shapes.ts";
import { type Site, typeNamePart, within } from "./site.ts";
import type { TypeMapper } from "./type-mapper.ts";
import { writtenArguments } from "./written.ts";

type Literal = string | number | boolean;

// Variants are sorted, because the order of a union's members is that in which the checker happened to meet them.

export function valueVariants(scope: Scope, members: readonly ts.Type[]): ValueEnum["variants"] {
  const names = new Set<string>();
  return members
    .map((member) => ({ value: literalValue(scope.checker, member) as string | number, symbol: member.getSymbol() }))
    .sort((a, b) => declaredAt(a.symbol) - declaredAt(b.symbol) || compare(a.value, b.value))
    .map(({ value, symbol }) => ({ name: variantName(names, value, symbol), value, ...scope.doc(symbol) }));
}

export function typeVariants(types: TypeMapper, members: readonly ts.Type[], site: Site): TypeEnum["variants"] {
  const { scope } = types;
  const [literal] = writtenArguments(scope, site.written);
  const declared = literal && scope.checker.getTypeFromTypeNode(literal);
  return members
    .map((member) => ({
      name: String(tagValues(scope.checker, member, "name")[0]),
      value: member.getProperty("value"),
    }))
    .sort((a, b) => compare(a.name, b.name))
    .map(({ name, value }) => {
      const property = declared?.getProperty(name);
      const node = property?.valueDeclaration;
      const written = node && ts.isPropertySignature(node) ? node.type : undefined;
      const type = value ? scope.checker.getTypeOfSymbol(value) : scope.checker.getUnknownType();
      return { name, type: types.map(type, within(site, { name, path: `.${name}`, written })), ...scope.doc(property) };
    });
}

export function taggedVariants(
  types: TypeMapper,
  members: readonly ts.Type[],
  tag: string,
  site: Site,
): TaggedEnum["variants"] {
  const { scope } = types;
  const names = new Set<string>();
  return members
    .flatMap((member) => tagValues(scope.checker, member, tag).map((value) => ({ member, value })))
    .sort((a, b) => compare(a.value, b.value))
    .map(({ member, value }) => {
      const name = variantName(names, value);
      const fields = fieldsOf(types, member, within(site, { name }), tag);
      return { name, value, fields, ...scope.doc(member.aliasSymbol ?? member.getSymbol()) };
    });
}

function variantName(taken: Set<string>, value: Literal, member?: ts.Symbol): string {
  const spelt =
    member?.name ?? (typeof value === "number" && value < 0 ? `Minus${-value}` : typeNamePart(String(value)));
  const valid = isIdentifier(spelt) ? spelt : typeNamePart(spelt);
  const base = isIdentifier(valid) ? valid : `Value${valid}`;
  let name = base;
  for (let count = 2; taken.has(name); count++) name = `${base}${count}`;
  taken.add(name);
  return name;
}

function declaredAt(member: ts.Symbol | undefined): number {
  return member?.valueDeclaration?.pos ?? 0;
}

function compare(a: Literal, b: Literal): number {
  if (typeof a === "number" && typeof b === "number") return a - b;
  return String(a) < String(b) ? -1 : String(a) > String(b) ? 1 : 0;
}
