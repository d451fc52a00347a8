import { expect, test } from "bun:test";
import { formatDuration, parseDuration } from "./duration.ts";

test.each([
  ["0s", 0],
  ["500ms", 500],
  ["1m30s", 90_000],
  ["1d1h1m1s1ms", 90_061_001],
])("reads and writes %s", (text, ms) => {
  expect(parseDuration(text)).toBe(ms);
  expect(formatDuration(ms)).toBe(text);
});

test("also reads hr and fractions", () => {
  expect(parseDuration("1.5hr")).toBe(5_400_000);
});

test.each(["", "5", "s", "-1s", "1s 2s", "1sec", "1w", `${"9".repeat(20)}d`])("refuses %p", (text) => {
  expect(parseDuration(text)).toBeUndefined();
});
