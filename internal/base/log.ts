export const levels = ["debug", "info", "warn", "error"] as const;
export type Level = (typeof levels)[number];

export interface LogEntry {
  level: Level;
  message: string;
  /** `module` or `module.verb`; absent for the node's own messages. */
  source?: string;
  requestId?: string;
  fields?: Record<string, unknown>;
  stack?: string;
}

export type Log = (entry: LogEntry) => void;
