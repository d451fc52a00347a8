import { existsSync } from "node:fs";
import { join } from "node:path";
import { DiagnosticSeverity, type Diagnostic as EditorDiagnostic, Range } from "vscode-languageserver";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import { Failure, messageOf } from "../base/failure.ts";

/** A whole comment, a string, a word, or else one character. */
const markedText = /^(?:\/[/*].*\S|"[^"]*"|'[^']*'|@?[\p{ID_Continue}$]+|.)/u;

/** The editor's own TypeScript shows these already. */
export function isTypeError({ message }: Diagnostic): boolean {
  return /^.* \(TS\d+\)(?:\n|$)/.test(message);
}

/** The build gives only a start, so the end comes from the file's text. */
export function forEditor({ message, pos, hint }: Diagnostic, read: () => string | undefined): EditorDiagnostic {
  const [line, start] = [(pos?.line ?? 1) - 1, (pos?.column ?? 1) - 1];
  const length = markedText.exec(lineOf(read, line).slice(start))?.[0].length ?? 0;
  return {
    range: Range.create(line, start, line, start + length),
    severity: DiagnosticSeverity.Error,
    source: "ftl",
    message: hint ? `${message}\n${hint}` : message,
  };
}

/** What stopped a check, such as a broken ftl.toml, at the place that its message begins with if it does. */
export function failureDiagnostic(root: string, error: unknown): Diagnostic {
  if (!(error instanceof Failure)) return { message: `FTL could not check this project: ${messageOf(error)}` };
  const [, file, line = 1, column = 1, message] = /^([^:\n]+)(?::(\d+))?(?::(\d+))?: (.*)/s.exec(error.message) ?? [];
  if (!file || !message || !existsSync(join(root, file))) return { message: error.message, hint: error.hint };
  return { message, pos: { file, line: Number(line), column: Number(column) }, hint: error.hint };
}

function lineOf(read: () => string | undefined, line: number): string {
  try {
    return read()?.split(/\r\n?|\n/)[line] ?? "";
  } catch {
    // That the file cannot be read may be the very thing to report.
    return "";
  }
}
