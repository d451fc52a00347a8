import ts from "typescript";
import type { Layout } from "../build/layout.ts";
import { directiveComments } from "../extract/directive-comments.ts";
import { directiveTable, isDirectiveName } from "../extract/directive-table.ts";
import type { Snapshot } from "../extract/snapshot.ts";

export interface Declaration {
  /** As a directive would write it. */
  name: string;
  /** Its source, without any body. */
  code: string;
}

export interface Declarations {
  subscriptions(): Declaration[];
  /** The module's own, and those that other modules export. */
  verbs(): Declaration[];
}

/**
 * What the directives of the file at `path` can name. This reads syntax and not the schema,
 * because a module with a half-typed directive has none.
 */
export function declarationsIn(layout: Layout, snapshot: Snapshot, path: string): Declarations {
  const own = layout.ownerOf(path);
  const filesOf = (module: string | undefined, mention: string): ts.SourceFile[] => {
    const source = layout.modules.get(module ?? "");
    const paths = new Set([...(source ? layout.sourcesOf(source) : []), ...(module === own ? [path] : [])]);
    return [...paths].flatMap((file) => {
      const text = snapshot.text(file);
      return text?.includes(mention) ? ts.createSourceFile(file, text, ts.ScriptTarget.Latest, true) : [];
    });
  };
  const exportsOf = (module: string): Declaration[] =>
    filesOf(module, "ftl:verb")
      .flatMap((file) => verbsIn(file, (name, text) => name === "verb" && text.trim().startsWith("export")))
      .map(({ name, code }) => ({ name: `${module}.${name}`, code }));
  return {
    subscriptions: () => filesOf(own, "subscription").flatMap(subscriptionsIn),
    verbs: () => [
      ...filesOf(own, "ftl:").flatMap((file) => verbsIn(file, makesVerb)),
      ...[...layout.modules.keys()].filter((module) => module !== own).flatMap(exportsOf),
    ],
  };
}

function makesVerb(name: string): boolean {
  return isDirectiveName(name) && directiveTable[name].makesVerb === true;
}

function verbsIn(file: ts.SourceFile, counts: (directive: string, text: string) => boolean): Declaration[] {
  const comments = directiveComments(file).filter(({ form, name, text }) => form === "proper" && counts(name, text));
  return [...new Set(comments.flatMap(({ targets }) => targets[0] ?? []))].flatMap((statement) => {
    const node = ts.isVariableStatement(statement) ? statement.declarationList.declarations[0] : statement;
    if (!node || !(ts.isFunctionDeclaration(node) || ts.isVariableDeclaration(node)) || !node.name) return [];
    const value = ts.isVariableDeclaration(node) ? node.initializer : node;
    const body = value && ts.isFunctionLike(value) && "body" in value ? value.body : undefined;
    return { name: node.name.getText(), code: file.text.slice(statement.getStart(), body?.pos ?? statement.end) };
  });
}

function subscriptionsIn(file: ts.SourceFile): Declaration[] {
  const found: Declaration[] = [];
  const callees = new Set(["subscription"]);
  const visit = (node: ts.Node): void => {
    if (ts.isImportSpecifier(node) && node.propertyName?.text === "subscription") callees.add(node.name.text);
    if (ts.isCallExpression(node)) {
      const callee = ts.isPropertyAccessExpression(node.expression) ? node.expression.name : node.expression;
      const name = node.arguments[1];
      if (callees.has(callee.getText()) && name && ts.isStringLiteralLike(name)) {
        found.push({ name: name.text, code: node.getText() });
      }
    }
    if (!ts.isFunctionLike(node)) node.forEachChild(visit);
  };
  visit(file);
  return found;
}
