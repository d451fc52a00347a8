import { expect, test } from "bun:test";
import { parseRetry } from "./retry.ts";

test.each([
  ["5s", { attempts: 10, minBackoffMs: 5000, maxBackoffMs: 3_600_000 }],
  ["3 2hr", { attempts: 3, minBackoffMs: 7_200_000, maxBackoffMs: 7_200_000 }],
  ["5 1s 1m catch other.giveUp", { attempts: 5, maxBackoffMs: 60_000, catch: { module: "other", name: "giveUp" } }],
  ["0 catch giveUp", { attempts: 0, catch: { module: "m", name: "giveUp" } }],
])("reads %s", (text, retry) => {
  expect(parseRetry(text, "m")).toMatchObject(retry);
});

test.each(["", "5", "5 soon", "1s 2s 3s", "5 1s catch", "catch v", "5s 2s", "1 0s"])("refuses %p", (text) => {
  expect(() => parseRetry(text, "m")).toThrow(/^retry: /);
});

test("refuses a catch verb outside a module", () => {
  expect(() => parseRetry("5 1s catch m.v")).toThrow("cannot name a catch verb");
});
