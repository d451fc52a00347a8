import ts from "typescript";
import { parseContextDirective, printContextDirective } from "../../schema/call-context.ts";
import type { ContextHeaders } from "../../schema/model.ts";
import { Failure, messageOf } from "../base/failure.ts";
import { type DirectiveComment, directiveComments } from "./directive-comments.ts";
import { directiveTable, isDirectiveName } from "./directive-table.ts";

// These go by syntax alone, so that they work on a module that does not build.

/** Every verb of one file, with the headers that its own directive declares. */
export function declaredContexts(path: string, text: string): { verb: string; headers: ContextHeaders }[] {
  return [...verbsIn(path, text)].map(([verb, comments]) => {
    const comment = comments.find(({ name }) => name === "callcontext");
    try {
      return { verb, headers: comment ? parseContextDirective(comment.text) : {} };
    } catch (error) {
      const line = text.slice(0, comment?.offset).split("\n").length;
      const hint = `write //ftl:callcontext ${directiveTable.callcontext.usage}`;
      throw new Failure(`${path}:${line}: callcontext: ${messageOf(error)}`, hint);
    }
  });
}

/** `text` with the verb's directive added, rewritten or, for no headers, removed. Every other byte stays. */
export function withDeclaredContext(path: string, text: string, verb: string, headers: ContextHeaders): string {
  const comments = verbsIn(path, text).get(verb) ?? [];
  const existing = comments.find(({ name }) => name === "callcontext");
  const anchor = existing ?? comments.at(-1);
  if (!anchor) throw new Failure(`${path} has no verb ${verb}`);
  const printed = printContextDirective(headers);
  const before = text.slice(0, anchor.offset);
  const [indent] = /[ \t]*$/.exec(before) ?? [""];
  const [line = "", lineEnd = "\n"] = /^.*(\r\n|[\n\r])?/.exec(text.slice(anchor.offset)) ?? [];
  const after = text.slice(anchor.offset + line.length);

  if (!existing) return printed ? `${before}${line}${indent}//ftl:callcontext ${printed}${lineEnd}${after}` : text;
  if (!printed) return before.slice(0, before.length - indent.length) + after;
  const start = line.indexOf(existing.name) + existing.name.length;
  return `${before}${line.slice(0, start)} ${printed}${line.slice(start + existing.text.length)}${after}`;
}

function verbsIn(path: string, text: string): Map<string, DirectiveComment[]> {
  const file = ts.createSourceFile(path, text, ts.ScriptTarget.ESNext, true);
  const comments = directiveComments(file).filter(({ form }) => form === "proper");
  const verbs = new Map<string, DirectiveComment[]>();
  for (const [statement, above] of Map.groupBy(comments, ({ targets }) => targets[0])) {
    const name = statement && declaredName(statement);
    if (name && above.some(({ name }) => isDirectiveName(name) && directiveTable[name].makesVerb))
      verbs.set(name, above);
  }
  return verbs;
}

function declaredName(statement: ts.Node): string | undefined {
  if (ts.isFunctionDeclaration(statement)) return statement.name?.text;
  return ts.isVariableStatement(statement) ? statement.declarationList.declarations[0]?.name.getText() : undefined;
}
