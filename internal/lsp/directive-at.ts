import ts from "typescript";
import { type Position, Range } from "vscode-languageserver";
import type { TextDocument } from "vscode-languageserver-textdocument";
import { directiveComments } from "../extract/directive-comments.ts";

interface Word {
  text: string;
  range: Range;
}

/** A directive, which may be half typed, as seen from the cursor. */
export interface DirectiveAt {
  name: string;
  /** Everything after the name. */
  text: string;
  /** The words between the name and `word`. Absent if `word` is the name. */
  before?: string[];
  /** The word that the cursor touches, or an empty one. */
  word: Word;
}

export function directiveAt(document: TextDocument, { line, character }: Position): DirectiveAt | undefined {
  const lineText = document.getText(Range.create(line, 0, line + 1, 0)).replace(/[\r\n]+$/, "");
  const [, indent, opening] = /^(\s*)(\/\/[ \t]*ftl:)/.exec(lineText) ?? [];
  if (indent === undefined || !opening) return undefined;
  const nameStart = indent.length + opening.length;
  const head = lineText.slice(nameStart, character);
  if (character < nameStart || /\s\/\//.test(head)) return undefined;

  // Only the parser can tell a comment from the same text in a template string.
  const file = ts.createSourceFile(document.uri, document.getText(), ts.ScriptTarget.Latest, true);
  const offset = document.offsetAt({ line, character: indent.length });
  const comment = directiveComments(file).find((comment) => comment.offset === offset);
  if (!comment) return undefined;

  const words = head.split(/\s+/);
  const typed = words.pop() ?? "";
  const start = nameStart + head.length - typed.length;
  const text = /^\S*/.exec(lineText.slice(start))?.[0] ?? "";
  const word = { text, range: Range.create(line, start, line, start + text.length) };
  return { name: comment.name, text: comment.text.trim(), word, ...(words.length > 0 && { before: words.slice(1) }) };
}
