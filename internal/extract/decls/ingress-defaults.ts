import ts from "typescript";
import type { Type } from "../../../schema/model.ts";
import { constantOf, optionsOf, originOf, sdkCall } from "../resource-calls.ts";
import { eachNode, type Scope } from "../scope.ts";
import { rootSite } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";
import { requireTopLevel } from "./resources.ts";
import type { VerbSource } from "./verbs.ts";

/** Puts what `ingressDefaults` says on each verb that has a route, and returns the call. */
export function applyIngressDefaults(types: TypeMapper, verbs: VerbSource[]): ts.Node | undefined {
  const { scope } = types;
  const calls: ts.CallExpression[] = [];
  const visit = (node: ts.Node): void => {
    if (ts.isCallExpression(node) && sdkCall(scope, node) === "ingressDefaults") calls.push(node);
  };
  for (const file of scope.files) eachNode(file, visit);
  const [call, ...others] = calls;
  for (const other of others) scope.report(other, "ingressDefaults() is called a second time", "merge the two calls");
  if (!call || !requireTopLevel(scope, "ingressDefaults", call)) return undefined;

  const options = optionsOf(scope, call.arguments[0]);
  const origins = originsOf(scope, options.get("cors"));
  const failure = failureOf(types, options.get("onError"));
  for (const { decl } of verbs.filter(({ decl }) => decl.ingress)) {
    if (origins.length > 0) decl.cors = [...origins, ...(decl.cors ?? [])];
    decl.failure = failure;
  }
  return call;
}

function originsOf(scope: Scope, option: ts.Expression | undefined): string[] {
  if (!option) return [];
  const list = originOf(scope, option);
  const origins = ts.isArrayLiteralExpression(list)
    ? list.elements.map((item) => constantOf(scope, item))
    : [undefined];
  if (origins.every((origin) => typeof origin === "string")) return origins;
  scope.report(option, "cors is not known at build time", "write it as a list of string literals");
  return [];
}

/** The type of the `body` that `onError` returns. */
function failureOf(types: TypeMapper, onError: ts.Expression | undefined): Type | undefined {
  if (!onError) return undefined;
  const { checker } = types.scope;
  const body = checker.getTypeAtLocation(onError).getCallSignatures()[0]?.getReturnType().getProperty("body");
  return body && types.map(checker.getTypeOfSymbol(body), rootSite("error body", "onError().body", onError, undefined));
}
