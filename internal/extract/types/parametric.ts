import ts from "typescript";
import { sdkPart } from "../platform.ts";
import { eachNode, type Scope } from "../scope.ts";
import { core, referencedSymbol } from "./written.ts";

type GenericDeclaration = ts.InterfaceDeclaration | ts.TypeAliasDeclaration | ts.ClassDeclaration;

/** The position of the one argument that each container holds as it is. */
const containers: Record<string, number> = { Array: 0, ReadonlyArray: 0, Record: 1, Map: 1, ReadonlyMap: 1 };

export function typeParametersOf(symbol: ts.Symbol): string[] {
  return genericDeclarations(symbol)[0]?.typeParameters?.map(({ name }) => name.text) ?? [];
}

/**
 * Whether a generic type only holds its arguments, as `Page<T>` does, so that the schema can be generic too.
 * One that computes with them, as `Omit` does, is described anew for each use.
 */
export function isParametric(scope: Scope, symbol: ts.Symbol, visiting = new Set<ts.Symbol>()): boolean {
  if (visiting.has(symbol)) return true;
  visiting.add(symbol);
  const holds = (node: ts.Node, declaration: ts.Node): boolean => {
    const { parent } = node;
    if (parent === declaration) return !ts.isTypeNode(node) || ts.isTypeLiteralNode(node) || !isParameter(scope, node);
    if (ts.isTypeReferenceNode(parent) || ts.isExpressionWithTypeArguments(parent)) {
      if (!takesArgument(scope, parent, node, visiting)) return false;
    } else if (!isHolder(scope, parent)) return false;
    return holds(parent, declaration);
  };
  return genericDeclarations(symbol).every((declaration) => {
    let parametric = true;
    eachNode(declaration, (node) => {
      if (isParameter(scope, node) && !holds(node, declaration)) parametric = false;
    });
    return parametric;
  });
}

function genericDeclarations(symbol: ts.Symbol): GenericDeclaration[] {
  return (symbol.declarations ?? []).filter(
    (node): node is GenericDeclaration =>
      ts.isInterfaceDeclaration(node) || ts.isTypeAliasDeclaration(node) || ts.isClassDeclaration(node),
  );
}

function isParameter(scope: Scope, node: ts.Node): boolean {
  const flags = ts.isTypeReferenceNode(node) ? referencedSymbol(scope, node)?.flags : undefined;
  return ((flags ?? 0) & ts.SymbolFlags.TypeParameter) !== 0;
}

function isHolder(scope: Scope, node: ts.Node): boolean {
  if (ts.isUnionTypeNode(node)) {
    const objects = (member: ts.TypeNode): boolean =>
      (scope.checker.getTypeFromTypeNode(member).flags & ts.TypeFlags.Object) !== 0;
    return core(node) !== node || node.types.every(objects);
  }
  if (ts.isIntersectionTypeNode(node)) return !node.types.some((member) => isParameter(scope, member));
  if (ts.isTypeOperatorNode(node)) return node.operator === ts.SyntaxKind.ReadonlyKeyword;
  return [
    ts.SyntaxKind.PropertySignature,
    ts.SyntaxKind.PropertyDeclaration,
    ts.SyntaxKind.IndexSignature,
    ts.SyntaxKind.TypeLiteral,
    ts.SyntaxKind.ArrayType,
    ts.SyntaxKind.ParenthesizedType,
    ts.SyntaxKind.HeritageClause,
  ].includes(node.kind);
}

function takesArgument(
  scope: Scope,
  reference: ts.TypeReferenceNode | ts.ExpressionWithTypeArguments,
  argument: ts.Node,
  visiting: Set<ts.Symbol>,
): boolean {
  const symbol = scope.symbolAt(ts.isTypeReferenceNode(reference) ? reference.typeName : reference.expression);
  if (!symbol) return false;
  const declaration = symbol.declarations?.[0];
  if (sdkPart(declaration)) return symbol.name !== "OneOf" || ts.isTypeLiteralNode(argument);
  if (declaration && !scope.isUserCode(declaration) && Object.hasOwn(containers, symbol.name)) {
    return reference.typeArguments?.[containers[symbol.name] ?? 0] === argument;
  }
  return isParametric(scope, symbol, visiting);
}
