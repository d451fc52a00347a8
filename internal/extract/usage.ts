import ts from "typescript";
import { type Ref, refKey, type Type, type Uses } from "../../schema/model.ts";
import type { AgentSource } from "./agents/agents.ts";
import { clientCalls } from "./agents/client-calls.ts";
import type { Resource } from "./decls/resources.ts";
import type { VerbSource } from "./decls/verbs.ts";
import { sdkCall } from "./resource-calls.ts";
import { type Scope, unwrap } from "./scope.ts";

type Use = keyof Uses;

/** What one declaration's code uses itself, and the declarations that it names. */
interface Reach {
  uses: [Use, Ref][];
  webhooks: Type[];
  named: Set<ts.Node>;
}

const resourceUses: Partial<Record<Resource["kind"], Use>> = {
  config: "config",
  secret: "secrets",
  database: "databases",
  topic: "publishes",
};

/** All that the module's code declares. */
interface Declared {
  verbs: VerbSource[];
  agents: AgentSource[];
  resources: Map<ts.Node, Resource>;
  webhooks: Map<ts.Node, Type>;
}

/**
 * Fills in what each verb and each agent's method calls, publishes and reads, following every name that its code mentions.
 * Where it cannot be sure, as with the methods of a class, it lists too much rather than too little.
 */
export function addUsage(scope: Scope, declared: Declared): void {
  const reaches = new Map<ts.Node, Reach>();
  const verbNames = new Map(declared.verbs.map(({ symbol, decl }) => [symbol, decl.name]));
  const gather = (decl: Uses, roots: ts.Node[], agent?: AgentSource): Type[] => {
    const pending = new Set(roots);
    const webhooks: Type[] = [];
    for (const declaration of pending) {
      const reach = reaches.get(declaration) ?? reachOf(scope, declaration, verbNames, declared);
      reaches.set(declaration, reach);
      for (const [use, ref] of reach.uses) decl[use] = [...(decl[use] ?? []), ref];
      for (const named of reach.named) for (const node of [named, ...overridesOf(named, agent)]) pending.add(node);
      webhooks.push(...reach.webhooks);
    }
    return webhooks;
  };
  for (const { node, decl } of declared.verbs) gather(decl, [node]);
  for (const agent of declared.agents) {
    // Any invocation may be the one that makes the instance.
    const setUp = agent.classes
      .flatMap(({ members }) => [...members])
      .filter((member) => ts.isConstructorDeclaration(member) || ts.isPropertyDeclaration(member));
    for (const { node, decl } of agent.methods) {
      const webhooks = gather(decl, [node, ...setUp], agent);
      if (webhooks.length > 0) decl.webhooks = webhooks;
    }
  }
}

/** What `this.member` in a base class means for this agent. */
function overridesOf(node: ts.Node, agent: AgentSource | undefined): ts.Node[] {
  if (!ts.isClassElement(node) || !node.name || !agent?.classes.some((owner) => owner === node.parent)) return [];
  return agent.instance.getProperty(node.name.getText())?.declarations ?? [];
}

function reachOf(
  scope: Scope,
  declaration: ts.Node,
  verbs: Map<ts.Symbol, string>,
  { agents, resources, webhooks }: Declared,
): Reach {
  const reach: Reach = { uses: [], webhooks: [], named: new Set() };
  const follow = (node: ts.Node, symbol: ts.Symbol): void => {
    const calls = clientCalls(scope, agents, node, symbol);
    for (const call of calls ?? []) reach.uses.push(["calls", call]);
    // An agent's code runs in its own invocations, not in those of its clients.
    if (calls || agents.some((agent) => agent.symbol === symbol)) return;
    const imported = scope.imported(symbol);
    if (imported && symbol.flags & ts.SymbolFlags.Function) reach.uses.push(["calls", imported]);
    if (imported?.realm !== undefined && isCalledAsync(scope, node)) {
      const message = `callAsync cannot call ${refKey(imported)}, which is in another realm`;
      scope.report(node, message, "call it from a verb of your own, and pass that to callAsync");
    }
    const verb = verbs.get(symbol);
    const role = verb === undefined ? "run" : roleOfVerb(scope, node);
    if (verb !== undefined && (role === "routed" || role === "either")) {
      reach.uses.push(["calls", { module: scope.module, name: verb }]);
    }
    if (role === "routed" || role === "state" || onlyLeadsToMember(scope, node, symbol)) return;
    for (const target of symbol.declarations ?? []) {
      if (!scope.isUserCode(target) || ts.isTypeElement(target)) continue;
      reach.named.add(ts.isBindingElement(target) ? ts.walkUpBindingElementsAndPatterns(target) : target);
    }
  };
  const visit = (node: ts.Node): void => {
    if (ts.isPartOfTypeNode(node) || ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node)) return;
    const webhook = webhooks.get(node);
    if (webhook) reach.webhooks.push(webhook);
    const resource = resources.get(node);
    if (resource) {
      const use = resourceUses[resource.kind];
      if (use) reach.uses.push([use, { module: scope.module, name: resource.name }]);
      return;
    }
    const isOwnName = node.parent === declaration && !ts.isShorthandPropertyAssignment(declaration) && isName(node);
    for (const symbol of isOwnName ? [] : symbolsNamedBy(scope, node)) follow(node, symbol);
    node.forEachChild(visit);
  };
  visit(declaration);
  return reach;
}

function isName(node: ts.Node): boolean {
  return ts.getNameOfDeclaration(node.parent as ts.Declaration) === node;
}

function symbolsNamedBy(scope: Scope, node: ts.Node): ts.Symbol[] {
  const { checker } = scope;
  let symbol: ts.Symbol | undefined;
  if (ts.isBindingElement(node) && ts.isObjectBindingPattern(node.parent)) {
    const property = checker.getTypeAtLocation(node.parent).getProperty((node.propertyName ?? node.name).getText());
    symbol = property && scope.resolve(property);
  } else if (ts.isIdentifier(node) || ts.isPrivateIdentifier(node) || ts.isStringLiteralLike(node)) {
    symbol = scope.symbolAt(node);
  }
  if (!symbol) return [];
  // A whole module that is handed to other code may have any of its verbs called.
  const escapes = symbol.flags & ts.SymbolFlags.ValueModule && !onlyLeadsToMember(scope, node, symbol);
  return escapes ? [symbol, ...checker.getExportsOfModule(symbol).map((member) => scope.resolve(member))] : [symbol];
}

/** Whether `node` is the `a` of `a.b` or `a["b"]`. */
export function isMemberOwner(node: ts.Node): boolean {
  const { parent } = node;
  if (ts.isElementAccessExpression(parent)) {
    return parent.expression === node && ts.isStringLiteralLike(parent.argumentExpression);
  }
  return ts.isPropertyAccessExpression(parent) && parent.expression === node;
}

/** The whole of `a.b` for its `b`. */
function qualified(name: ts.Node): ts.Node {
  return ts.isPropertyAccessExpression(name.parent) && name.parent.name === name ? name.parent : name;
}

function isDestructured({ parent }: ts.Node): boolean {
  if (!ts.isVariableDeclaration(parent) || !ts.isObjectBindingPattern(parent.name)) return false;
  return !parent.name.elements.some((element) => element.dotDotDotToken);
}

/** In `settings.apiKey`, the rest of `settings` is not used: following the member is enough. */
function onlyLeadsToMember(scope: Scope, name: ts.Node, symbol: ts.Symbol): boolean {
  const node = qualified(name);
  if (symbol.flags & ts.SymbolFlags.ValueModule) return isMemberOwner(node) || isDestructured(node);
  const declaration = symbol.valueDeclaration;
  if (!isMemberOwner(node) || !declaration || !ts.isVariableDeclaration(declaration)) return false;
  const member = scope.symbolAt(node.parent)?.valueDeclaration;
  return (
    member !== undefined && declaration.initializer !== undefined && member.parent === unwrap(declaration.initializer)
  );
}

/** What becomes of one of the module's own verbs where `name` mentions it. */
function roleOfVerb(scope: Scope, name: ts.Node): "run" | "routed" | "state" | "either" {
  const node = qualified(name);
  const option = ts.isObjectLiteralElement(node.parent) ? node.parent.parent : node;
  const call = option.parent;
  if (!ts.isCallExpression(call)) return "either";
  if (call.expression === node) return "run";
  const callee = sdkCall(scope, call) ?? "";
  if (["send", "next"].includes(callee)) return "state";
  return ["call", "callAsync", "ref"].includes(callee) ? "routed" : "either";
}

function isCalledAsync(scope: Scope, name: ts.Node): boolean {
  const node = qualified(name);
  return (
    ts.isCallExpression(node.parent) && node.parent.arguments[0] === node && sdkCall(scope, node.parent) === "callAsync"
  );
}
