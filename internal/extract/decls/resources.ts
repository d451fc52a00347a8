import ts from "typescript";
import type { Database, Decl, Fsm, Setting, Subscription, Topic } from "../../../schema/model.ts";
import { constantOf, type ResourceKind, resourceKind } from "../resource-calls.ts";
import { eachNode, type Scope } from "../scope.ts";
import type { TypeMapper } from "../types/type-mapper.ts";
import { extractFsm } from "./fsm.ts";
import { extractSubscription, extractTopic } from "./pubsub.ts";
import type { ResourceCall } from "./resource-call.ts";
import { extractSetting } from "./settings.ts";
import type { VerbSource } from "./verbs.ts";

export type Resource = Setting | Database | Topic | Subscription | Fsm;

/** For each kind, which argument is its name and what reads the rest. */
const extractors: Record<ResourceKind, [number, (resource: ResourceCall) => Resource | undefined]> = {
  config: [0, (resource) => extractSetting("config", resource)],
  secret: [0, (resource) => extractSetting("secret", resource)],
  database: [0, ({ head }) => ({ kind: "database", ...head })],
  topic: [0, extractTopic],
  subscription: [1, extractSubscription],
  fsm: [0, extractFsm],
};

/** What the user's code declares by calling the SDK, by the call. */
export function extractResources(types: TypeMapper, verbs: VerbSource[]): Map<ts.Node, Resource> {
  const { scope } = types;
  const resources = new Map<ts.Node, Resource>();
  const visit = (call: ts.Node): void => {
    const kind = resourceKind(scope, call);
    if (!kind || !ts.isCallExpression(call)) return;
    const [nameAt, extract] = extractors[kind];
    const name = nameOf(scope, kind, call, call.arguments[nameAt]);
    if (name === undefined) return;
    const resource = extract({ types, verbs, call, head: { name, pos: scope.position(call), ...docOf(call) } });
    if (resource) resources.set(call, resource);
  };
  for (const file of scope.files) eachNode(file, visit);
  return resources;
}

function nameOf(scope: Scope, kind: string, call: ts.Node, argument: ts.Expression | undefined): string | undefined {
  if (!requireTopLevel(scope, kind, call)) return undefined;
  const name = argument && constantOf(scope, argument);
  if (typeof name === "string" || !argument) return name as string | undefined;
  return scope.report(
    argument,
    `the name given to ${kind}() is not known at build time`,
    "write it as a string literal",
  );
}

/** Reports a call that declares something, unless it runs just when its file loads. */
export function requireTopLevel(scope: Scope, callee: string, call: ts.Node): boolean {
  if (!ts.findAncestor(call, runsLater)) return true;
  const hint = "declare it at the top level of a file, and use it from here";
  scope.report(call, `${callee}() is called inside a function, a class or a block`, hint);
  return false;
}

/** Code that may run later than the file loads, more than once, or never. */
function runsLater(node: ts.Node): boolean {
  if (ts.isPropertyDeclaration(node)) return !(ts.getCombinedModifierFlags(node) & ts.ModifierFlags.Static);
  return ts.isFunctionLike(node) || ts.isIterationStatement(node, false) || ts.isIfStatement(node) || ts.isBlock(node);
}

function docOf(call: ts.Node): Pick<Decl, "doc"> {
  const holder = ts.findAncestor(
    call,
    (node) => ts.isVariableDeclaration(node) || ts.isPropertyAssignment(node) || ts.isStatement(node),
  );
  const comments = holder ? ts.getJSDocCommentsAndTags(holder).filter(ts.isJSDoc) : [];
  const doc = ts.getTextOfJSDocComment(comments.at(-1)?.comment);
  return doc ? { doc } : {};
}
