import ts from "typescript";
import type { Type } from "../../../schema/model.ts";
import { sdkPart } from "../platform.ts";
import { membersOf } from "./scalars.ts";
import { type Site, within } from "./site.ts";
import type { TypeMapper } from "./type-mapper.ts";
import { writtenArguments } from "./written.ts";

export function builtin(name: string, args: Type[] = []): Extract<Type, { kind: "ref" }> {
  return { kind: "ref", ref: { module: "builtin", name }, ...(args.length > 0 && { args }) };
}

/** Whether `member` is one of the two halves of the SDK's `Result`. */
export function isResultPart(member: ts.Type): boolean {
  const node = member.getSymbol()?.declarations?.[0];
  return !!sdkPart(node) && ts.findAncestor(node, ts.isTypeAliasDeclaration)?.name.text === "Result";
}

/** An inferred return type has two members for each `Result.ok` and `Result.err` in the code. */
export function resultType(types: TypeMapper, members: readonly ts.Type[], site: Site): Type {
  const { scope } = types;
  const { checker } = scope;
  const written = writtenArguments(scope, site.written);
  const args = ["value", "error"].map((name, at): Type => {
    const held = members
      .flatMap((member) => member.getProperty(name) ?? [])
      .map((part) => checker.getTypeOfSymbol(part));
    const widest = held.find((type) => held.every((other) => checker.isTypeAssignableTo(other, type)));
    if (widest) return types.map(widest, within(site, { name, path: `.${name}`, written: written[at] }));
    const message = `${site.path} is a Result with several types of ${name}`;
    if (held.length > 0) scope.report(site.at, message, "write the return type: Result<Value, Error>");
    return { kind: "unit" };
  });
  return builtin("Result", args);
}

export function binaryType({ scope: { checker } }: TypeMapper, type: ts.Type): Type {
  const property = type.getProperty("mimeType");
  const members = property ? membersOf(checker.getTypeOfSymbol(property)) : [];
  const mimeTypes = members.flatMap((member) => (member.isStringLiteral() ? member.value : []));
  const listed = mimeTypes.length > 0 && mimeTypes.length === members.length;
  return { ...builtin("UnstructuredBinary"), ...(listed && { mimeTypes }) };
}
