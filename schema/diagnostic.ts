/** Lines and columns count from 1. `file` is relative to the project's root. */
export interface Position {
  file: string;
  line: number;
  column: number;
}

export interface Diagnostic {
  message: string;
  pos?: Position;
  /** What to do about it. */
  hint?: string;
}

export function formatDiagnostic({ message, pos, hint }: Diagnostic): string {
  const place = pos ? `${pos.file}:${pos.line}:${pos.column}: ` : "";
  return `${place}${message}${hint ? `\n  ${hint}` : ""}`;
}
