import ts from "typescript";
import type { Position } from "../../schema/diagnostic.ts";
import { suggest } from "../../schema/suggest.ts";
import { Failure } from "../base/failure.ts";
import { type DirectiveComment, directiveComments } from "./directive-comments.ts";
import {
  type DirectiveName,
  type DirectiveValues,
  directiveTable,
  isDirectiveName,
  type Place,
  placeNames,
} from "./directive-table.ts";
import { resourceKind } from "./resource-calls.ts";
import { type Scope, unwrap } from "./scope.ts";

export interface Directive<Name extends DirectiveName = DirectiveName> {
  name: Name;
  /** Absent if its text is wrong, which has been reported. */
  value: DirectiveValues[Name] | undefined;
  pos: Position;
}

interface Target {
  place: Place;
  /** A declaration, or for a resource the call that declares it. */
  node: ts.Node;
}

const names = Object.keys(directiveTable);

/** Every directive in the user's code, by what it stands above. Reading them reports those that are wrong. */
export class Directives {
  readonly #scope: Scope;
  readonly #byNode = new Map<ts.Node, { place: Place; directives: Directive[] }>();

  constructor(scope: Scope) {
    this.#scope = scope;
    for (const file of scope.files) {
      for (const comment of directiveComments(file)) this.#add(comment, scope.positionAt(file, comment.offset));
    }
  }

  /** The nodes of one kind that have directives, in the order of the source. */
  nodes(place: Place): ts.Node[] {
    return [...this.#byNode].filter(([, entry]) => entry.place === place).map(([node]) => node);
  }

  on(node: ts.Node): Directive[] {
    return this.#byNode.get(node)?.directives ?? [];
  }

  all<Name extends DirectiveName>(node: ts.Node, name: Name): Directive<Name>[] {
    return this.on(node).filter((directive): directive is Directive<Name> => directive.name === name);
  }

  value<Name extends DirectiveName>(node: ts.Node, name: Name): DirectiveValues[Name] | undefined {
    return this.all(node, name)[0]?.value;
  }

  #add({ name, text, form, targets }: DirectiveComment, pos: Position): undefined {
    const scope = this.#scope;
    if (form !== "proper") {
      if (!isDirectiveName(name)) return;
      if (form === "spaced" && read(name, text, scope.module) instanceof Failure) return;
      return scope.report(pos, "this is not how a directive is written", `did you mean //ftl:${name}${text}?`);
    }
    if (!isDirectiveName(name)) {
      const match = suggest(name, names);
      const hint = match ? `did you mean //ftl:${match}?` : `the directives are ${names.join(", ")}`;
      return scope.report(pos, `unknown directive //ftl:${name}`, hint);
    }
    const rule = directiveTable[name];
    const target = targets.map((node) => targetOf(scope, node)).find((target) => target !== undefined);
    if (!target || !rule.places.includes(target.place)) {
      const places = rule.places.map((place) => placeNames[place]).join(", or ");
      const hint = (/\bexport/.test(name + text) && privacyHint(scope, targets[0])) || misplacedHint(name, target);
      return scope.report(pos, `//ftl:${name} belongs above ${places}`, hint);
    }
    if (!rule.repeats && this.all(target.node, name).length > 0) {
      return scope.report(pos, `//ftl:${name} is given twice`, "remove one");
    }
    const entry = this.#byNode.get(target.node) ?? { place: target.place, directives: [] };
    this.#byNode.set(target.node, entry);
    const value = read(name, text, scope.module);
    const wrong = value instanceof Failure;
    if (wrong) scope.report(pos, `${name}: ${value.message}`, value.hint ?? `write //ftl:${name} ${rule.usage}`);
    entry.directives.push({ name, value: wrong ? undefined : value, pos });
  }
}

function read(name: DirectiveName, text: string, module: string): Directive["value"] | Failure {
  try {
    return directiveTable[name].read(text.trim(), module);
  } catch (error) {
    if (error instanceof Failure) return error;
    throw error;
  }
}

function targetOf(scope: Scope, node: ts.Node): Target | undefined {
  if (isTypeDeclaration(node)) return { place: "type", node };
  if (isField(node)) return { place: "field", node };
  if (ts.isMethodDeclaration(node)) return { place: "method", node };
  // A directive may also stand between a method's decorators and the rest of it.
  if (ts.isMethodDeclaration(node.parent) && node.pos <= node.parent.name.pos)
    return { place: "method", node: node.parent };
  if (!ts.isSourceFile(node.parent)) return undefined;
  if (ts.isFunctionDeclaration(node)) return { place: "function", node };
  if (ts.isExpressionStatement(node)) return resourceTarget(scope, node.expression);
  if (!ts.isVariableStatement(node)) return undefined;
  const [variable, ...others] = node.declarationList.declarations;
  if (!variable?.initializer || others.length > 0) return undefined;
  const resource = resourceTarget(scope, variable.initializer);
  if (resource) return resource;
  const type = scope.checker.getTypeAtLocation(variable.name);
  const callable = type.getCallSignatures().length > 0 || type.flags & ts.TypeFlags.Any;
  return callable ? { place: "function", node: variable } : undefined;
}

function resourceTarget(scope: Scope, expression: ts.Expression): Target | undefined {
  const node = unwrap(expression);
  const kind = resourceKind(scope, node);
  return kind === "topic" || kind === "fsm" ? { place: kind, node } : undefined;
}

function isTypeDeclaration(node: ts.Node): boolean {
  return (
    ts.isInterfaceDeclaration(node) ||
    ts.isTypeAliasDeclaration(node) ||
    ts.isEnumDeclaration(node) ||
    ts.isClassDeclaration(node)
  );
}

/** An object literal's property counts, because a Zod or Valibot shape declares fields with them. */
function isField(node: ts.Node): boolean {
  return (
    ts.isPropertySignature(node) ||
    ts.isPropertyDeclaration(node) ||
    ts.isPropertyAssignment(node) ||
    ts.isShorthandPropertyAssignment(node) ||
    ts.isParameterPropertyDeclaration(node, node.parent)
  );
}

function privacyHint(scope: Scope, node: ts.Node | undefined): string | undefined {
  const value = node && ts.isVariableStatement(node) && node.declarationList.declarations[0]?.initializer;
  const kind = value && resourceKind(scope, unwrap(value));
  const isPrivate = kind === "config" || kind === "secret" || kind === "database";
  return isPrivate ? `a ${kind} is always private to its module: export a verb that uses it` : undefined;
}

function misplacedHint(name: DirectiveName, target: Target | undefined): string {
  const instead: Partial<Record<Place, string>> = {
    function: "//ftl:verb",
    type: "//ftl:data, //ftl:enum or //ftl:typealias",
    topic: "//ftl:export",
  };
  const meant = target && ["verb", "data", "enum", "typealias", "export"].includes(name) && instead[target.place];
  if (!meant) return "put it on a line of its own directly above one, or remove it";
  return name === "export" ? `write export after ${meant}` : `did you mean ${meant}?`;
}
