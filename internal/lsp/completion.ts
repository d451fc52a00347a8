import { type CompletionItem, CompletionItemKind, type Position, Range, TextEdit } from "vscode-languageserver";
import { directiveTable } from "../extract/directive-table.ts";
import { argumentChoices, type Choice } from "./argument-choices.ts";
import type { Declarations } from "./declarations.ts";
import type { DirectiveAt } from "./directive-at.ts";

export async function completionsAt(
  directive: DirectiveAt,
  cursor: Position,
  declarations: () => Promise<Declarations>,
): Promise<CompletionItem[]> {
  // The range is explicit because editors end a word at the colon of `export:realm` or the dot of `module.verb`.
  const typed = Range.create(directive.word.range.start, cursor);
  const choices = directive.before ? await argumentChoices(directive, declarations) : directiveChoices();
  return choices.map(({ name, help, code }, index) => ({
    label: name,
    kind: directive.before && code ? CompletionItemKind.Reference : CompletionItemKind.Keyword,
    detail: code,
    documentation: help,
    sortText: String(index).padStart(4, "0"),
    textEdit: TextEdit.replace(typed, name),
  }));
}

function directiveChoices(): Choice[] {
  return Object.entries(directiveTable).map(([name, { help, usage }]) => ({
    name,
    help,
    code: `//ftl:${name} ${usage}`,
  }));
}
