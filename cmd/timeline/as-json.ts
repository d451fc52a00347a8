import type { LogEntry } from "../../internal/base/log.ts";
import type { LogLine, Span } from "../../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";
import { plain } from "../durable-client.ts";

export function spanJson(span: Span): object {
  return { ...plain(span), start: new Date(span.start), error: span.error && plain(span.error) };
}

/** As the node writes it under `--json`, with its span besides. */
export function logEntry(line: LogLine): LogEntry & { time: Date } {
  const { time, level, fields, ...rest } = plain(line);
  return { time: new Date(time), level: level as LogEntry["level"], ...rest, fields: fields && JSON.parse(fields) };
}
