import { printable } from "./output.ts";

const maxCellLength = 80;

/** An error, short enough for a table. */
export function brief(error: string | undefined): string | undefined {
  return error !== undefined && error.length > maxCellLength ? `${error.slice(0, maxCellLength - 1)}…` : error;
}

export function instanceStatus({ status, stranded }: { status: string; stranded: boolean }): string {
  return stranded ? `${status} (stranded)` : status;
}

/** One labelled line for each value that is set. */
export function labelled(values: Record<string, string | number | undefined>): string {
  const lines = Object.entries(values).filter(([, value]) => value !== undefined);
  const width = Math.max(...lines.map(([label]) => label.length)) + 2;
  return lines.map(([label, value]) => `${label}:`.padEnd(width) + printable(String(value))).join("\n");
}
