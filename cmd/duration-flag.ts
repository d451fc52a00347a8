import { parseDuration } from "../schema/duration.ts";
import { UsageError } from "./flags.ts";

/** A flag's value in milliseconds. */
export function durationFlag(flag: string, text: string): number {
  const ms = parseDuration(text);
  if (ms === undefined)
    throw new UsageError(`${flag} is "${text}", which is not a duration`, "write it like 30s, 1h30m or 7d");
  return ms;
}
