import { attemptText, elapsedText, type SpanRow, spanTree } from "../../internal/timeline/span-tree.ts";
import type { GetTraceResponse, LogLine, Span } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { framesOf, logLine } from "../log-format.ts";
import { printable } from "../output.ts";
import { logEntry } from "./as-json.ts";
import type { Paint } from "./stdout-style.ts";

const barCells = 32;
const maxIndent = 16;

/** A trace as text: a bar for each span, and below it what the span logged and why it failed. */
export function waterfall(trace: GetTraceResponse, paint: Paint, options: { bodies: boolean }): string {
  const { rows, start, durationMs } = spanTree(trace.spans);
  const known = new Set<string | undefined>(trace.spans.map(({ spanId }) => spanId));
  const logs = Map.groupBy(trace.logs, ({ spanId }) => (known.has(spanId) ? spanId : undefined));
  const indentOf = (depth: number): string => "  ".repeat(Math.min(depth, maxIndent));
  const labels = rows.map(({ span, depth }) => indentOf(depth) + printable(labelOf(span)));
  const labelWidth = Math.max(0, ...labels.map((label) => label.length));
  const logText = (line: LogLine): string[] =>
    logLine(
      { ...logEntry(line), source: undefined, requestId: undefined, stack: undefined },
      new Date(line.time),
      paint,
    ).split("\n");

  const lines = rows.flatMap((row, i) => {
    const { span, depth } = row;
    const failed = span.error !== undefined || (span.status ?? 0) >= 500;
    const bar = paint.style(failed ? "red" : "cyan", barOf(row));
    const own = (logs.get(span.spanId) ?? []).filter(({ message }) => message !== span.error?.message);
    const notes = [
      ...(options.bodies ? bodyLines(span).map((line) => paint.style("dim", printable(line))) : []),
      ...errorLines(span).map((line) => paint.style("red", printable(line))),
      ...own.flatMap(logText),
    ];
    return [
      `${labels[i]?.padEnd(labelWidth)}  ${elapsedText(span.durationMs).padStart(8)}  ${bar}`,
      ...notes.map((note) => `${indentOf(depth)}  ${paint.style("dim", "│")} ${note}`),
    ];
  });
  const summary = rows.length > 0 ? `  ${new Date(start).toISOString()}  ${elapsedText(durationMs)}` : "";
  return [
    paint.style("bold", `trace ${trace.traceId}`) + summary,
    ...lines,
    ...(logs.get(undefined) ?? []).flatMap(logText),
  ].join("\n");
}

function labelOf(span: Span): string {
  const { kind, name, status, attributes } = span;
  const attempt = attemptText(span);
  if (kind === "ingress") return `${attributes.method} ${attributes.path} → ${status}`;
  return `${kind} ${name}${attempt ? ` (${attempt})` : ""}`;
}

function barOf({ offset, width }: SpanRow): string {
  const before = Math.min(Math.floor(offset * barCells), barCells - 1);
  return " ".repeat(before) + "█".repeat(Math.max(1, Math.min(Math.round(width * barCells), barCells - before)));
}

function errorLines({ error }: Span): string[] {
  return error ? [...`${error.code}: ${error.message}`.split("\n"), ...framesOf(error.stack, error.message)] : [];
}

function bodyLines({ request, response }: Span): string[] {
  return [request && `request  ${request}`, response && `response ${response}`].filter((line) => line !== undefined);
}
