import { type Level, type Log, type LogEntry, levels } from "../internal/base/log.ts";
import { type Output, printable } from "./output.ts";

const colours = { debug: "dim", info: "cyan", warn: "yellow", error: "red" } as const;

/** Writes entries of at least `level` to stderr: as text, or under `--json` as one object a line. */
export function stderrLog(out: Output, level: Level): Log {
  const least = levels.indexOf(level);
  return (entry) => {
    if (levels.indexOf(entry.level) < least) return;
    const time = new Date();
    out.note(out.json ? JSON.stringify({ time, ...entry }) : logLine(entry, time, out));
  };
}

export function logLine(
  { level, source, message, fields = {}, requestId, stack }: LogEntry,
  time: Date,
  out: Pick<Output, "style">,
): string {
  const details = [...Object.entries(fields), ...(requestId ? [["request", requestId]] : [])].map(
    ([name, value]) =>
      `${name}=${typeof value === "string" && /^[\w.:/@-]+$/.test(value) ? value : JSON.stringify(value)}`,
  );
  // Further lines are indented, so that logged text cannot pass for an entry of its own.
  const [first = "", ...rest] = [...message.split("\n"), ...framesOf(stack, message)].map(printable);
  const head = [
    out.style("dim", time.toTimeString().slice(0, 8)),
    out.style(colours[level], level.padEnd(5)),
    source && `${out.style("bold", printable(source))}:`,
    first,
    details.length > 0 && out.style("dim", printable(details.join(" "))),
  ];
  return [head.filter(Boolean).join(" "), ...rest.map((line) => `  ${line}`)].join("\n");
}

/** A stack without the message at its head. */
export function framesOf(stack: string | undefined, message: string): string[] {
  const lines = stack?.split("\n") ?? [];
  const start = lines.findIndex((line, i) => i >= message.split("\n").length && /^(\s+at |caused by )/.test(line));
  return start === -1 ? [] : lines.slice(start).map((line) => line.replace(/^ {4}/, "  "));
}
