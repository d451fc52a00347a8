import ts from "typescript";
import type { Ref, Subscription, Topic } from "../../../schema/model.ts";
import { constantOf, optionsOf, originOf, resourceKind } from "../resource-calls.ts";
import type { Scope } from "../scope.ts";
import { payloadOf, type ResourceCall } from "./resource-call.ts";

export function extractTopic(resource: ResourceCall): Topic {
  const { call, types, head } = resource;
  const partitions = literalOption(types.scope, optionsOf(types.scope, call.arguments[1]), "partitions");
  return {
    kind: "topic",
    ...head,
    visibility: types.directives.value(call, "export") ?? "private",
    event: payloadOf(resource, "event"),
    partitions: typeof partitions === "number" ? partitions : 1,
  };
}

export function extractSubscription({ call, types: { scope }, head }: ResourceCall): Subscription | undefined {
  const options = optionsOf(scope, call.arguments[2]);
  const topic = topicRef(scope, call.arguments[0]);
  const deadLetter = topicRef(scope, options.get("deadLetter"));
  const from = literalOption(scope, options, "from") === "beginning" ? "beginning" : "latest";
  return topic && { kind: "subscription", ...head, topic, from, deadLetter };
}

function topicRef(scope: Scope, expression: ts.Expression | undefined): Ref | undefined {
  if (!expression) return undefined;
  const origin = originOf(scope, expression);
  const imported = scope.imported(scope.symbolAt(origin));
  if (imported) return imported;
  if (ts.isCallExpression(origin) && resourceKind(scope, origin) === "topic") {
    const name = origin.arguments[0] && constantOf(scope, origin.arguments[0]);
    return typeof name === "string" ? { module: scope.module, name } : undefined;
  }
  const hint = "name the constant that topic() made, or another module's exported topic";
  return scope.report(expression, "the build cannot tell which topic this is", hint);
}

function literalOption(scope: Scope, options: Map<string, ts.Expression>, name: string): string | number | undefined {
  const node = options.get(name);
  if (!node) return undefined;
  return constantOf(scope, node) ?? scope.report(node, `${name} is not known at build time`, "write it as a literal");
}
