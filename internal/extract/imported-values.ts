import ts from "typescript";
import type { Ref } from "../../schema/model.ts";
import type { Link } from "./compiler.ts";
import { eachNode, type Scope } from "./scope.ts";
import { parseImportName } from "./stub-names.ts";
import { isMemberOwner } from "./usage.ts";

/** What the code takes from other modules when it runs. A ref named `*` stands for all that its module exports. */
export function importedValues(scope: Scope, links: Link[]): Ref[] {
  return links.flatMap(({ module, literal }) =>
    namesTaken(scope, literal).map((name) => ({ ...parseImportName(module), name })),
  );
}

function namesTaken(scope: Scope, specifier: ts.StringLiteralLike): string[] {
  const statement = specifier.parent;
  if (ts.isLiteralTypeNode(statement)) return [];
  const bindings = ts.isImportDeclaration(statement)
    ? statement.importClause?.namedBindings
    : ts.isExportDeclaration(statement) && statement.exportClause;
  if (!bindings) return ts.isImportDeclaration(statement) ? [] : ["*"];
  if (ts.isNamedImports(bindings) || ts.isNamedExports(bindings)) {
    return bindings.elements.flatMap((element) => {
      const isValue = (scope.symbolAt(element.name)?.flags ?? 0) & ts.SymbolFlags.Value;
      return isValue && !ts.isTypeOnlyImportOrExportDeclaration(element)
        ? (element.propertyName ?? element.name).text
        : [];
    });
  }
  return ts.isNamespaceImport(bindings) ? membersTaken(scope, bindings.name) : ["*"];
}

function membersTaken(scope: Scope, namespace: ts.Identifier): string[] {
  const module = scope.symbolAt(namespace);
  const names: string[] = [];
  eachNode(namespace.getSourceFile(), (node) => {
    if (node === namespace || !ts.isIdentifier(node) || node.text !== namespace.text) return;
    const { parent } = node;
    if (scope.symbolAt(node) !== module || ts.isQualifiedName(parent) || ts.isTypeQueryNode(parent)) return;
    if (!isMemberOwner(node)) names.push("*");
    else if (ts.isPropertyAccessExpression(parent)) names.push(parent.name.text);
    else if (ts.isElementAccessExpression(parent)) names.push((parent.argumentExpression as ts.StringLiteral).text);
  });
  return names;
}
