import type ts from "typescript";
import type { Position } from "../../../schema/diagnostic.ts";
import type { Type } from "../../../schema/model.ts";
import { rootSite } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";
import type { VerbSource } from "./verbs.ts";

/** A call that declares a resource, with what all kinds have in common already read. */
export interface ResourceCall {
  types: TypeMapper;
  verbs: VerbSource[];
  call: ts.CallExpression;
  head: { name: string; pos: Position; doc?: string };
}

/** `T` of the `Setting<T>` or `Topic<T>` that the call returns. `role` ends the name of an inline type. */
export function payloadOf({ types, call, head }: ResourceCall, role: string): Type {
  const { checker } = types.scope;
  const [payload] = checker.getTypeArguments(checker.getTypeAtLocation(call) as ts.TypeReference);
  const site = rootSite(`${head.name} ${role}`, head.name, call, call.typeArguments?.[0]);
  return payload ? types.map(payload, site) : { kind: "any" };
}
