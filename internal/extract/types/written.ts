import ts from "typescript";
import type { Scope } from "../scope.ts";

// Written types only ever lend a name. What a type is, the checker alone says.

/** `node` without parentheses, `readonly`, `| null` and `| undefined`. */
export function core(node: ts.TypeNode | undefined): ts.TypeNode | undefined {
  if (!node) return undefined;
  if (ts.isParenthesizedTypeNode(node)) return core(node.type);
  if (ts.isTypeOperatorNode(node) && node.operator === ts.SyntaxKind.ReadonlyKeyword) return core(node.type);
  if (!ts.isUnionTypeNode(node)) return node;
  const present = node.types.filter((member) => !isNothing(member));
  return present.length === 1 ? core(present[0]) : node;
}

export function referencedSymbol(scope: Scope, node: ts.TypeNode | undefined): ts.Symbol | undefined {
  const name = node && (ts.isTypeReferenceNode(node) ? node.typeName : ts.isImportTypeNode(node) && node.qualifier);
  return name ? scope.symbolAt(name) : undefined;
}

/** What `node` says once the aliases that it merely names are followed. */
function expanded(scope: Scope, node: ts.TypeNode | undefined): ts.TypeNode | undefined {
  const seen = new Set<ts.Node>();
  let current = core(node);
  for (let next = aliasTarget(scope, current); next && !seen.has(next); next = aliasTarget(scope, current)) {
    seen.add(next);
    current = next;
  }
  return current;
}

/** What the alias that `node` names was declared as, unless it is generic. */
export function aliasTarget(scope: Scope, node: ts.TypeNode | undefined): ts.TypeNode | undefined {
  const alias = referencedSymbol(scope, node)?.declarations?.find(ts.isTypeAliasDeclaration);
  return alias && !alias.typeParameters ? core(alias.type) : undefined;
}

/** The written element of `T[]`, or the written arguments of `Record<K, V>`, `Promise<T>` and their like. */
export function writtenArguments(scope: Scope, node: ts.TypeNode | undefined): readonly ts.TypeNode[] {
  const type = expanded(scope, node);
  if (!type) return [];
  if (ts.isArrayTypeNode(type)) return [type.elementType];
  return ts.isTypeReferenceNode(type) || ts.isImportTypeNode(type) ? (type.typeArguments ?? []) : [];
}

export function declaredTypeNode(declaration: ts.Declaration | undefined): ts.TypeNode | undefined {
  const typed =
    declaration &&
    (ts.isPropertySignature(declaration) || ts.isPropertyDeclaration(declaration) || ts.isParameter(declaration));
  return typed ? declaration.type : undefined;
}

/** What a call resolves to, the return type as annotated, and the part of that inside any `Promise`. */
export function responseOf(
  scope: Scope,
  signature: ts.Signature,
): { awaited: ts.Type; annotation: ts.TypeNode | undefined; written: ts.TypeNode | undefined } {
  const returned = signature.getReturnType();
  const annotation = signature.declaration?.type as ts.TypeNode | undefined;
  const promised = referencedSymbol(scope, annotation)?.name === "Promise";
  const written = promised ? writtenArguments(scope, annotation)[0] : annotation;
  return { awaited: scope.checker.getAwaitedType(returned) ?? returned, annotation, written };
}

function isNothing(node: ts.TypeNode): boolean {
  const kind = ts.isLiteralTypeNode(node) ? node.literal.kind : node.kind;
  return [ts.SyntaxKind.NullKeyword, ts.SyntaxKind.UndefinedKeyword, ts.SyntaxKind.VoidKeyword].includes(kind);
}
