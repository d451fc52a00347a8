import ts from "typescript";
import type { Type } from "../../../schema/model.ts";
import { presentMembers } from "../types/scalars.ts";
import { type Site, within } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";

const parts = ["status", "headers", "body", "error"];

/**
 * The `HttpResponse` that a verb's inferred return type amounts to, if it does. Taken as plain data,
 * `{ status: 404, error: "gone" }` would go out as the body of a 200.
 */
export function inferredHttpResponse(types: TypeMapper, returned: ts.Type, site: Site): Type | undefined {
  const { checker } = types.scope;
  const members = returned.isUnion() ? returned.types : [returned];
  const isLiteral = (member: ts.Type): boolean => ((member.getSymbol()?.flags ?? 0) & ts.SymbolFlags.ObjectLiteral) > 0;
  const names = members.flatMap((member) => member.getProperties().map(({ name }) => name));
  if (!members.every(isLiteral) || names.length === 0 || !names.every((name) => parts.includes(name))) return undefined;

  const part = (name: string): ts.Type | undefined => {
    const property = returned.getProperty(name);
    const type = property && checker.getTypeOfSymbol(property);
    return type && presentMembers(type).length > 0 ? type.getNonNullableType() : undefined;
  };
  const [status, headers, body, error] = parts.map(part);
  if (status && !checker.isTypeAssignableTo(status, checker.getNumberType())) return undefined;
  const values = (headers ? presentMembers(headers) : []).flatMap((member) => [
    ...member.getProperties().map((property) => checker.getTypeOfSymbol(property)),
    ...checker.getIndexInfosOfType(member).map(({ type }) => type),
  ]);
  if (!values.flatMap(presentMembers).every((value) => checker.isArrayLikeType(value))) {
    types.scope.report(site.at, `${site.path}.headers must hold lists`, 'write each as "Name": ["value"]');
  }
  const args: Type[] = [
    body ? types.map(body, within(site, { name: "Body", path: ".body" })) : { kind: "unit" },
    error ? types.map(error, within(site, { name: "Error", path: ".error" })) : { kind: "string" },
  ];
  return { kind: "ref", ref: { module: "builtin", name: "HttpResponse" }, args };
}
