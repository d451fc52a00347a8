import ts from "typescript";
import { sdkPart } from "./platform.ts";
import { type Scope, unwrap } from "./scope.ts";

const resourceKinds = ["config", "secret", "database", "topic", "subscription", "fsm"] as const;
export type ResourceKind = (typeof resourceKinds)[number];

/** The name of the SDK's function or method that `node` calls, under whatever name the code knows it. */
export function sdkCall({ checker }: Scope, node: ts.Node): string | undefined {
  if (!ts.isCallExpression(node)) return undefined;
  const callee = checker.getTypeAtLocation(node.expression).getSymbol();
  return sdkPart(callee?.valueDeclaration) && callee?.name;
}

export function resourceKind(scope: Scope, node: ts.Node): ResourceKind | undefined {
  const name = sdkCall(scope, node);
  return resourceKinds.find((kind) => kind === name);
}

/** The expression that gave `expression` its value, through any chain of constants. */
export function originOf(scope: Scope, expression: ts.Expression): ts.Expression {
  const seen = new Set<ts.Node>();
  for (let node = unwrap(expression); ; ) {
    seen.add(node);
    const declaration = scope.symbolAt(node)?.valueDeclaration;
    const value = declaration && assignedValue(declaration);
    if (!value || seen.has(value)) return node;
    node = value;
  }
}

function assignedValue(declaration: ts.Declaration): ts.Expression | undefined {
  if (ts.isShorthandPropertyAssignment(declaration)) return declaration.name;
  if (ts.isExportAssignment(declaration)) return unwrap(declaration.expression);
  const assigns = ts.isVariableDeclaration(declaration) || ts.isPropertyAssignment(declaration);
  return assigns && declaration.initializer ? unwrap(declaration.initializer) : undefined;
}

/** The value of an expression that the checker knows to be one string or number. */
export function constantOf(scope: Scope, node: ts.Expression): string | number | undefined {
  // The type at `{ partitions }` is the property's, which has been widened.
  const shorthand = ts.isShorthandPropertyAssignment(node.parent) ? scope.symbolAt(node) : undefined;
  const type = shorthand ? scope.checker.getTypeOfSymbol(shorthand) : scope.checker.getTypeAtLocation(node);
  return type.isStringLiteral() || type.isNumberLiteral() ? type.value : undefined;
}

/** The properties of a resource's options, which have to be written out in the call. */
export function optionsOf(scope: Scope, argument: ts.Expression | undefined): Map<string, ts.Expression> {
  const options = new Map<string, ts.Expression>();
  if (!argument) return options;
  const literal = unwrap(argument);
  for (const property of ts.isObjectLiteralExpression(literal) ? literal.properties : [literal]) {
    if (ts.isShorthandPropertyAssignment(property)) options.set(property.name.text, property.name);
    else if (ts.isMethodDeclaration(property) && ts.isIdentifier(property.name))
      options.set(property.name.text, property.name);
    else if (ts.isPropertyAssignment(property) && !ts.isComputedPropertyName(property.name)) {
      options.set(property.name.text, property.initializer);
    } else scope.report(property, "the build cannot read these options", "write each of them out in the call");
  }
  return options;
}
