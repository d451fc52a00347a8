import ts from "typescript";
import type { Agent, AgentMethod } from "../../../schema/model.ts";
import { sdkPart } from "../platform.ts";
import type { Scope } from "../scope.ts";
import { rootSite } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";
import { responseOf } from "../types/written.ts";
import type { AgentDecorator } from "./decorators.ts";
import { agentOptions, endpointOptions } from "./options.ts";
import { onlySignature, parametersOf } from "./signatures.ts";

/** An agent, and where the bundle finds its class. */
export interface AgentSource {
  decl: Agent;
  symbol: ts.Symbol;
  instance: ts.Type;
  /** Its class and the user's classes that it extends. */
  classes: ts.ClassLikeDeclaration[];
  methods: { decl: AgentMethod; node: ts.MethodDeclaration }[];
  file: string;
  exportName: string;
}

export function extractAgents(types: TypeMapper, decorators: AgentDecorator[]): AgentSource[] {
  const marks = decorators.filter(({ name }) => name === "agent");
  const agents = marks.flatMap((mark) => extractAgent(types, mark, decorators) ?? []);
  if (agents.length < marks.length) return agents;

  const { scope, directives } = types;
  for (const { name, node } of decorators) {
    if (name !== "agent") checkPlace(scope, agents, `@${name}`, node.parent);
  }
  for (const node of directives.nodes("method")) checkPlace(scope, agents, "//ftl:timeout", node);
  return agents;
}

function extractAgent(types: TypeMapper, mark: AgentDecorator, decorators: AgentDecorator[]): AgentSource | undefined {
  const { scope } = types;
  const { checker } = scope;
  const node = mark.node.parent;
  const symbol = ts.isClassDeclaration(node) && node.name && ts.isSourceFile(node.parent) && scope.symbolAt(node.name);
  if (!symbol) return scope.report(mark.node, "@agent belongs above a named class at the top level of a file");
  const name = node.name?.getText() ?? symbol.name;
  if (!scope.isOwn(node)) {
    const message = `the agent ${name} is outside the folder of ${scope.module}, which imports it`;
    return scope.report(node, message, "declare the agent in a module, and let it extend the shared class");
  }
  const exportName = scope.exportName(node, symbol);
  if (exportName === undefined) scope.report(node, `the agent ${name} is not exported`, "put export in front of it");

  const instance = checker.getDeclaredTypeOfSymbol(symbol);
  const self = { path: name, at: node };
  const signature = onlySignature(types, checker.getTypeOfSymbol(symbol).getConstructSignatures(), self);
  if (!signature) return undefined;
  const params = parametersOf(types, signature, self);
  const methods = instance.getProperties().flatMap((member) => extractMethod(types, member, self, decorators) ?? []);
  const decl: Agent = {
    kind: "agent",
    name,
    ...scope.doc(symbol),
    pos: scope.position(node),
    params,
    methods: methods.map((method) => method.decl),
    ...agentOptions(scope, mark.call),
  };
  const classes = classesOf(scope, instance);
  for (const member of classes.flatMap(({ members }) => [...members])) checkField(scope, decl, member);
  const file = node.getSourceFile().fileName;
  return { decl, symbol, instance, classes, methods, file, exportName: exportName ?? name };
}

function extractMethod(
  types: TypeMapper,
  member: ts.Symbol,
  agent: { path: string; at: ts.Node },
  decorators: AgentDecorator[],
): AgentSource["methods"][number] | undefined {
  const { scope, directives } = types;
  const node = member.declarations?.findLast(ts.isMethodDeclaration);
  if (!node || !isPublic(node) || sdkPart(node) || ts.isComputedPropertyName(node.name)) return undefined;
  const path = `${agent.path}.${member.name}`;
  const self = { path, at: scope.isUserCode(node) ? node : agent.at };
  const type = scope.checker.getTypeOfSymbol(member).getNonNullableType();
  const signature = onlySignature(types, type.getCallSignatures(), self);
  if (!signature) return undefined;

  const own = decorators.filter((decorator) => decorator.node.parent === node);
  const endpoints = own.flatMap(({ name, call }) => (name === "endpoint" && endpointOptions(scope, call)) || []);
  const { awaited, written } = responseOf(scope, signature);
  const decl: AgentMethod = {
    name: member.name,
    ...scope.doc(member),
    pos: scope.position(self.at),
    params: parametersOf(types, signature, self),
    response: types.map(awaited, rootSite(`${path} response`, `${path}.response`, self.at, written)),
    readOnly: own.some(({ name }) => name === "readOnly") || undefined,
    timeoutMs: directives.value(node, "timeout"),
    endpoints: endpoints.length > 0 ? endpoints : undefined,
  };
  return { decl, node };
}

function classesOf(scope: Scope, instance: ts.Type): ts.ClassLikeDeclaration[] {
  if (instance.isIntersection()) return instance.types.flatMap((part) => classesOf(scope, part));
  const symbol = instance.getSymbol();
  const node = symbol?.declarations?.find(ts.isClassLike);
  if (!symbol || !node || !scope.isUserCode(node)) return [];
  const bases = scope.checker.getDeclaredTypeOfSymbol(symbol).getBaseTypes() ?? [];
  return [node, ...bases.flatMap((base) => classesOf(scope, base))];
}

function checkField(scope: Scope, agent: Agent, member: ts.ClassElement): void {
  if (!ts.isPropertyDeclaration(member) || hasModifier(member, ts.ModifierFlags.Static)) return;
  const path = `${agent.name}.${member.name.getText()}`;
  const isHidden = ts.isPrivateIdentifier(member.name) || hasModifier(member, ts.ModifierFlags.Accessor);
  if (isHidden && !agent.phantom) {
    scope.report(
      member,
      `${path} cannot be saved: only its class can read it`,
      "make it a plain field, marked private",
    );
  } else if (isPublic(member) && scope.checker.getTypeAtLocation(member).getCallSignatures().length > 0) {
    scope.report(member, `${path} is a function in a field, which cannot be saved or called`, "make it a method");
  }
}

/** A base class may also serve the agents of other modules, or none yet. */
function checkPlace(scope: Scope, agents: AgentSource[], what: string, member: ts.Node): void {
  const owner = member.parent;
  if (!ts.isMethodDeclaration(member) || !ts.isClassLike(owner) || !isPublic(member)) {
    scope.report(member, `${what} belongs above a public method of an agent`);
    return;
  }
  const isBase = hasModifier(owner, ts.ModifierFlags.Abstract) || !scope.isOwn(owner);
  if (isBase || agents.some(({ classes }) => classes.includes(owner))) return;
  scope.report(member, `${what} is for agents, and this class is not one`, "add @agent() above the class");
}

function isPublic(member: ts.MethodDeclaration | ts.PropertyDeclaration): boolean {
  const hidden = ts.ModifierFlags.NonPublicAccessibilityModifier | ts.ModifierFlags.Static;
  return !ts.isPrivateIdentifier(member.name) && !hasModifier(member, hidden);
}

function hasModifier(node: ts.Declaration, flags: ts.ModifierFlags): boolean {
  return (ts.getCombinedModifierFlags(node) & flags) !== 0;
}
