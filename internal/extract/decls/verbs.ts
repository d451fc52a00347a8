import ts from "typescript";
import { builtinArgs } from "../../../schema/builtin.ts";
import type { Type, Verb } from "../../../schema/model.ts";
import { directiveTable } from "../directive-table.ts";
import type { Directives } from "../directives.ts";
import { rootSite } from "../types/site.ts";
import type { TypeMapper } from "../types/type-mapper.ts";
import { declaredTypeNode, responseOf } from "../types/written.ts";
import { inferredHttpResponse } from "./inferred-response.ts";

type FunctionNode = ts.FunctionDeclaration | ts.VariableDeclaration;

/** A verb, and where the bundle finds its function. */
export interface VerbSource {
  decl: Verb;
  node: FunctionNode;
  symbol: ts.Symbol;
  file: string;
  exportName: string;
}

export function extractVerbs(types: TypeMapper): VerbSource[] {
  return types.directives.nodes("function").flatMap((node) => extractVerb(types, node as FunctionNode) ?? []);
}

function extractVerb(types: TypeMapper, node: FunctionNode): VerbSource | undefined {
  const { scope, directives } = types;
  const symbol = node.name && ts.isIdentifier(node.name) ? scope.symbolAt(node.name) : undefined;
  if (!symbol || !node.name) return scope.report(node, "a verb needs a name", "give the function one");
  const name = node.name.getText();
  const [first] = directives.on(node);
  if (first && !directives.on(node).some((directive) => directiveTable[directive.name].makesVerb)) {
    return scope.report(
      first.pos,
      `//ftl:${first.name} is for verbs, and ${name} is not one`,
      "add //ftl:verb above it",
    );
  }
  if (!scope.isOwn(node)) {
    const message = `the verb ${name} is outside the folder of ${scope.module}, which imports it`;
    return scope.report(node, message, "declare the verb in a module, and let it call the shared code");
  }
  const exportName = scope.exportName(node, symbol);
  if (exportName === undefined) scope.report(node, `the verb ${name} is not exported`, "put export in front of it");

  const decl: Verb = {
    kind: "verb",
    name,
    ...scope.doc(symbol),
    pos: scope.position(node),
    ...signatureOf(types, node, symbol, name),
    ...metadataOf(directives, node),
  };
  return { decl, node, symbol, file: node.getSourceFile().fileName, exportName: exportName ?? name };
}

function signatureOf(
  types: TypeMapper,
  node: FunctionNode,
  symbol: ts.Symbol,
  name: string,
): { request: Type; response: Type } {
  const { scope } = types;
  const { checker } = scope;
  const type = checker.getTypeOfSymbol(symbol);
  const signatures = type.getCallSignatures();
  const [signature] = signatures;
  const problem = signatureProblem(signatures);
  if (problem || !signature) {
    // The checker has an `any` of its own for what it has already reported.
    const reported = type.flags & ts.TypeFlags.Any && type !== checker.getAnyType();
    if (!reported) scope.report(node, `the verb ${name} ${problem?.[0]}`, problem?.[1]);
    return { request: { kind: "any" }, response: { kind: "any" } };
  }

  const [parameter] = signature.parameters;
  const declaration = parameter?.valueDeclaration;
  const at = declaration && scope.isUserCode(declaration) ? declaration : node;
  const requestSite = rootSite(`${name} request`, `${name}.request`, at, declaredTypeNode(declaration));
  const request: Type = parameter ? types.map(checker.getTypeOfSymbol(parameter), requestSite) : { kind: "unit" };

  const { awaited, annotation, written } = responseOf(scope, signature);
  const responseSite = rootSite(`${name} response`, `${name}.response`, node, written);
  const http = !annotation && builtinArgs(request, "HttpRequest") && inferredHttpResponse(types, awaited, responseSite);
  return { request, response: http || types.map(awaited, responseSite) };
}

function signatureProblem([signature, overload]: readonly ts.Signature[]): [string, string] | undefined {
  if (!signature) return ["has the type any", "give it the type of a function"];
  if (overload) return ["has overloads", "give it one signature, with a union of objects as its request if need be"];
  if (signature.typeParameters) return ["is generic", "give its request and response types of their own"];
  const [parameter, second] = signature.parameters;
  const declaration = parameter?.valueDeclaration;
  const several = second || (declaration && ts.isParameter(declaration) && declaration.dotDotDotToken);
  return several ? ["takes more than one parameter", "gather them in one object"] : undefined;
}

function metadataOf(directives: Directives, node: ts.Node): Pick<Verb, "visibility"> & Partial<Verb> {
  const ingress = directives.all(node, "ingress").flatMap(({ value }) => value ?? []);
  const cors = directives.all(node, "cors").flatMap(({ value }) => value ?? []);
  const declared = directives.value(node, "verb") ?? "private";
  return {
    visibility: declared === "private" && ingress.length > 0 ? "export" : declared,
    ingress: ingress.length > 0 ? ingress : undefined,
    cors: cors.length > 0 ? cors : undefined,
    auth: directives.value(node, "auth"),
    ...directives.value(node, "callcontext"),
    timeoutMs: directives.value(node, "timeout"),
    strict: directives.value(node, "encoding") === "strict" || undefined,
    subscribe: directives.value(node, "subscribe"),
    cron: directives.value(node, "cron"),
    retry: directives.value(node, "retry"),
  };
}
