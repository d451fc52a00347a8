import { parseDuration } from "../../../schema/duration.ts";
import type { Type } from "../../../schema/model.ts";
import type { Duration } from "../api/durable.ts";
import type { Host } from "../host.ts";
import { checkSize, type Requests } from "./protocol.ts";

export async function ask<Name extends keyof Requests>(
  host: Host,
  service: Name,
  args: Requests[Name],
  body?: string,
): Promise<unknown> {
  return (await host.request(service, args, body)).value;
}

/** The JSON of a message. One that does not fit its type is the sender's bug, so that is no `FtlError`. */
export function encode(host: Host, type: Type, value: unknown, root: "event" | "request"): string {
  return checkSize(`the ${root}`, host.codecs.for(type).stringify(value, root));
}

/** A bad duration is the code's bug, and not its caller's, so that is no `FtlError`. */
export function millisecondsOf(what: string, duration: Duration): number {
  const ms = typeof duration === "string" ? parseDuration(duration) : duration;
  if (typeof ms === "number" && Number.isFinite(ms) && ms >= 0) return Math.ceil(ms);
  const given = typeof duration === "string" ? JSON.stringify(duration) : String(duration);
  throw new RangeError(`${what} is ${given}: give milliseconds, or text such as "30s" or "1h30m"`);
}
