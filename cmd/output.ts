import { fstatSync, writeSync } from "node:fs";
import { Failure, systemCode } from "../internal/base/failure.ts";

// By number: the first use of `process.stdout` takes longer than all the rest of a quick command.
const [stdin, stdout, stderr] = [0, 1, 2];

const styles = { bold: 1, dim: 2, red: 31, green: 32, yellow: 33, cyan: 36 } as const;

/** Results go to stdout and everything else to stderr. Without a terminal nothing prompts, spins or colours. */
export class Output {
  json: boolean;
  /** Whether `confirm` passes without asking. */
  yes: boolean;
  readonly interactive: boolean = isTerminal(stderr) && isTerminal(stdin);
  readonly #colour: boolean = isTerminal(stderr) && !process.env.NO_COLOR;

  constructor(options: { json: boolean; yes: boolean }) {
    this.json = options.json;
    this.yes = options.yes;
  }

  /** Prints `value` under `--json`, and otherwise the text. */
  result(value: unknown, text: () => string): void {
    this.print(this.json ? JSON.stringify(value, null, 2) : text());
  }

  /** A result that is a list. `columns` maps each heading to its cell. */
  table<Row>(rows: Row[], columns: Record<string, (row: Row) => unknown>, empty: string): void {
    if (rows.length === 0 && !this.json) this.note(empty);
    else this.result(rows, () => renderTable(rows, columns));
  }

  /** Reports an action that has no result of its own, except for `value` under `--json`. */
  done(message: string, value: unknown = { ok: true }): void {
    if (this.json) this.print(JSON.stringify(value, null, 2));
    else this.note(`${this.#colour ? this.style("green", "✓ ") : ""}${message}`);
  }

  /** Writes to stdout as it is, ending the line if the text does not. */
  print(text: string): void {
    if (text !== "") this.write(text.endsWith("\n") ? text : `${text}\n`);
  }

  /** Writes to stdout byte for byte. */
  write(text: string): void {
    writeAll(stdout, text);
  }

  note(message: string): void {
    writeAll(stderr, `${message}\n`);
  }

  warn(message: string): void {
    this.note(`${this.style("yellow", "warning:")} ${message}`);
  }

  style(style: keyof typeof styles, text: string): string {
    return this.#colour ? `\x1b[${styles[style]}m${text}\x1b[0m` : text;
  }

  /** Returns only if the user agrees. */
  async confirm(question: string): Promise<void> {
    if (this.yes) return;
    if (!this.interactive) throw new Failure(`${question} There is no terminal to ask on`, "pass --yes to agree");
    const { confirm } = await import("@clack/prompts");
    const answer = await confirm({ message: question, initialValue: false, output: process.stderr });
    if (answer !== true) throw new Failure("cancelled");
  }

  /** Shows `label` in a terminal while `work` runs. The work can change it. */
  async progress<T>(label: string, work: (update: (label: string) => void) => Promise<T>): Promise<T> {
    if (!this.interactive) return work(() => {});
    const show = (text: string): void => writeAll(stderr, `\r\x1b[2K${text}`);
    show(`${label}…`);
    try {
      return await work((next) => show(`${next}…`));
    } finally {
      show("");
    }
  }
}

/** Shows control characters as escapes, so that stored or logged text cannot drive the terminal. */
export function printable(text: string): string {
  return text.replace(/\p{Cc}/gu, (char) =>
    char === "\n" ? "\\n" : char === "\t" ? char : `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`,
  );
}

function renderTable<Row>(rows: Row[], columns: Record<string, (row: Row) => unknown>): string {
  const cells = Object.values(columns);
  const lines = [Object.keys(columns), ...rows.map((row) => cells.map((cell) => printable(String(cell(row) ?? "-"))))];
  const widths = cells.map((_, column) => lines.reduce((most, line) => Math.max(most, line[column]?.length ?? 0), 0));
  const pad = (line: string[]): string => line.map((text, column) => text.padEnd(widths[column] ?? 0)).join("  ");
  return lines.map((line) => pad(line).trimEnd()).join("\n");
}

function isTerminal(fd: number): boolean {
  try {
    return (
      process.env.TERM !== "dumb" &&
      fstatSync(fd).isCharacterDevice() &&
      process.getBuiltinModule("node:tty").isatty(fd)
    );
  } catch {
    return false;
  }
}

function writeAll(fd: number, text: string): void {
  const bytes = Buffer.from(text);
  for (let written = 0; written < bytes.length; ) {
    try {
      written += writeSync(fd, bytes, written);
    } catch (error) {
      // The reader has left, as `head` does, or the terminal has closed.
      if (systemCode(error) === "EPIPE" || systemCode(error) === "EIO") return;
      if (systemCode(error) !== "EAGAIN") throw error;
      Bun.sleepSync(1);
    }
  }
}
