import { Cron } from "croner";
import { parseDuration } from "./duration.ts";

interface Schedule {
  /** The first tick later than `afterMs`, or nothing once the pattern's years are over. */
  next(afterMs: number): number | undefined;
}

const hourMs = 3_600_000;
const weekday = /^(mon|tue|wed|thu|fri|sat|sun)(?:day|sday|nesday|rsday|urday)?$/i;

/** Reads what follows `//ftl:cron`. Throws if it is malformed or matches no date at all. */
export function parseCron(text: string): Schedule {
  const fields = text.trim().split(/\s+/);
  const timezone = fields.at(-1)?.startsWith("tz=") ? fields.pop()?.slice("tz=".length) : undefined;
  try {
    if (timezone !== undefined) checkTimezone(timezone);
    const schedule = scheduleOf(fields, timezone);
    if (schedule.next(0) === undefined) throw new Error("it never fires");
    return schedule;
  } catch (cause) {
    const reason = (cause as Error).message.replace(/^Cron\w+: ./, (prefix) => prefix.slice(-1).toLowerCase());
    throw new Error(`invalid cron pattern ${JSON.stringify(text)}: ${reason}`, { cause });
  }
}

function scheduleOf(fields: string[], timezone: string | undefined): Schedule {
  const pattern = fields.join(" ");
  // croner would read a pattern with a colon as a single date.
  if (fields.length >= 5 && fields.length <= 7 && !pattern.includes(":")) return calendar(pattern, timezone);
  if (/^@[a-z]+$/i.test(pattern)) return calendar(pattern, timezone);
  const intervalMs = parseDuration(pattern);
  if (intervalMs !== undefined) return interval(intervalMs, timezone);
  if (pattern.split(/[,-]/).every((day) => weekday.test(day))) {
    return calendar(`0 0 * * ${pattern.replace(/([a-z]{3})[a-z]*/gi, "$1")}`, timezone);
  }
  throw new Error("expected 5 to 7 fields, an interval such as 10m, a weekday such as Mon, or a name such as @daily");
}

/** Ticks are counted from the Unix epoch, so that every node finds the same ones. */
function interval(ms: number, timezone: string | undefined): Schedule {
  if (ms < 1000) throw new Error("the shortest interval is 1s");
  if (timezone === undefined || (ms < hourMs && hourMs % ms === 0)) {
    return { next: (afterMs) => (Math.floor(afterMs / ms) + 1) * ms };
  }
  const hours = ms / hourMs;
  if (!Number.isInteger(hours) || 24 % hours !== 0) {
    throw new Error("with tz=, an interval must divide an hour, or be whole hours that divide a day");
  }
  return calendar(hours === 24 ? "0 0 * * *" : `0 */${hours} * * *`, timezone);
}

function calendar(pattern: string, timezone: string | undefined): Schedule {
  const cron = new Cron(pattern, timezone === undefined ? { utcOffset: 0 } : { timezone });
  return { next: (afterMs) => cron.nextRun(new Date(afterMs))?.getTime() };
}

function checkTimezone(timeZone: string): void {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
  } catch {
    throw new Error(`${JSON.stringify(timeZone)} is not a time zone; write one such as tz=Europe/Berlin`);
  }
}
