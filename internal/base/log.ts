export const levels = ["debug", "info", "warn", "error"] as const;
export type Level = (typeof levels)[number];

export interface LogEntry {
  level: Level;
  message: string;
  /** `module` or `module.verb`; absent for the node's own messages. */
  source?: string;
  requestId?: string;
  /** The `traceparent` of the span in which it was written. */
  trace?: string;
  fields?: Record<string, unknown>;
  stack?: string;
}

export type Log = (entry: LogEntry) => void;
