import type { Level } from "../base/log.ts";
import type { log } from "../sdk/api/verbs.ts";
import type { NodeLink } from "./node-link.ts";

export function logApi(link: NodeLink): typeof log {
  const at = (level: Level) => (message: string, fields?: Record<string, unknown>) =>
    write(link, { level, message: String(message), fields: fields && plainFields(fields) });
  return { debug: at("debug"), info: at("info"), warn: at("warn"), error: at("error") };
}

/** Sends `console` output to the node's log, with the verb and request that wrote it. */
export function captureConsole(link: NodeLink): void {
  const methods = { debug: "debug", log: "info", info: "info", warn: "warn", error: "error" } as const;
  for (const [method, level] of Object.entries(methods)) {
    console[method as keyof typeof methods] = (...parts: unknown[]): void => {
      // Loaded on first use: most runners never need it, and it is a fair part of an idle one's memory.
      const { format } = process.getBuiltinModule("node:util");
      write(link, { level, message: format(...parts) });
    };
  }
}

function write(link: NodeLink, entry: Parameters<NodeLink["log"]>[0]): void {
  if (!link.current.getStore()?.replaying) link.log(entry);
}

/** A snapshot that JSON can carry. Logging never throws, whatever it is given. */
function plainFields(fields: Record<string, unknown>): Record<string, unknown> {
  return Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, plain(value)]));
}

function plain(value: unknown): unknown {
  if (typeof value === "string" || typeof value === "number" || typeof value === "boolean") return value;
  try {
    return JSON.parse(JSON.stringify(value, replacer) ?? "null");
  } catch {
    return Bun.inspect(value, { compact: true });
  }
}

function replacer(_key: string, value: unknown): unknown {
  if (typeof value === "bigint" || value instanceof Error) return String(value);
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}
