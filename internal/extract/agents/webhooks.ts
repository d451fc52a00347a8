import ts from "typescript";
import type { Type } from "../../../schema/model.ts";
import { visitType } from "../../../schema/walk.ts";
import type { VerbSource } from "../decls/verbs.ts";
import { sdkCall } from "../resource-calls.ts";
import { eachNode } from "../scope.ts";
import { rootSite } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";

/** The payload of each call of `createWebhook`. */
export function extractWebhooks(types: TypeMapper, verbs: VerbSource[]): Map<ts.CallExpression, Type> {
  const { scope } = types;
  const { checker } = scope;
  const payloads = new Map<ts.CallExpression, Type>();
  const visit = (call: ts.Node): void => {
    if (!ts.isCallExpression(call) || sdkCall(scope, call) !== "createWebhook") return;
    const verb = verbs.find(({ node }) => ts.findAncestor(call, (above) => above === node));
    if (verb) scope.report(call, `the verb ${verb.decl.name} creates a webhook, but only an agent can`);
    const webhook = checker.getAwaitedType(checker.getTypeAtLocation(call));
    const [body] =
      webhook?.getSymbol()?.name === "Webhook" ? checker.getTypeArguments(webhook as ts.TypeReference) : [];
    const owner = ownerNames(call);
    const site = rootSite(
      [...owner, "webhook"].join(" "),
      [...owner, "webhook"].join("."),
      call,
      call.typeArguments?.[0],
    );
    const payload: Type = body ? types.map(body, site) : { kind: "any" };
    visitType(payload, (type) => {
      if (type.kind !== "param") return;
      const hint = "call createWebhook where the type is known, and pass the webhook on";
      scope.report(call, `the payload of this webhook depends on the type parameter ${type.name}`, hint);
    });
    payloads.set(call, payload);
  };
  for (const file of scope.files) eachNode(file, visit);
  return payloads;
}

function ownerNames(node: ts.Node): string[] {
  if (ts.isSourceFile(node)) return [];
  const isOwner = ts.isClassDeclaration(node) || ts.isMethodDeclaration(node) || ts.isFunctionDeclaration(node);
  return [...ownerNames(node.parent), ...(isOwner && node.name ? [node.name.getText()] : [])];
}
