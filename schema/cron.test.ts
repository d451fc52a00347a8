import { expect, test } from "bun:test";
import { parseCron } from "./cron.ts";

const friday = Date.parse("2030-03-29T10:17:05.500Z");

test.each([
  ["0 * * * *", "2030-03-29T11:00:00Z"],
  ["*/20 * * * * *", "2030-03-29T10:17:20Z"],
  ["0 0 0 1 1 * 2040", "2040-01-01T00:00:00Z"],
  ["30s", "2030-03-29T10:17:30Z"],
  ["10m", "2030-03-29T10:20:00Z"],
  ["2h", "2030-03-29T12:00:00Z"],
  ["Mon", "2030-04-01T00:00:00Z"],
  ["tuesday,Sun", "2030-03-31T00:00:00Z"],
  ["@daily", "2030-03-30T00:00:00Z"],
  ["Mon tz=Europe/Berlin", "2030-03-31T22:00:00Z"],
  ["1d tz=Europe/Berlin", "2030-03-29T23:00:00Z"],
  ["1h tz=Asia/Kolkata", "2030-03-29T10:30:00Z"],
])("%s next fires at %s, and only once then", (pattern, expected) => {
  const schedule = parseCron(pattern);
  const tick = Date.parse(expected);
  expect(schedule.next(friday)).toBe(tick);
  expect(schedule.next(tick - 1)).toBe(tick);
  expect(schedule.next(tick) ?? Number.POSITIVE_INFINITY).toBeGreaterThan(tick);
});

test.each([
  ["0 0 30 2 *", "never fires"],
  ["61 * * * *", "minute"],
  ["* * *", "expected 5 to 7 fields"],
  ["", "expected 5 to 7 fields"],
  ["2030-01-01T00:00:00", "expected 5 to 7 fields"],
  ["500ms", "the shortest interval is 1s"],
  ["@daily tz=Mars/Olympus", "is not a time zone"],
  ["7h tz=Europe/Berlin", "divide a day"],
])("refuses %p", (pattern, reason) => {
  expect(() => parseCron(pattern)).toThrow(reason);
});
