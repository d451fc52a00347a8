import { expect, test } from "bun:test";
import { errorOf, recordError, responseOf } from "./recorded.ts";
import { SecretMarks } from "./secret-marks.ts";

const marksOf = (key, seed = "seed") => new SecretMarks(seed, key ? { key: JSON.stringify(key) } : {});

test("a secret in an error is stored as a mark, which reads as its current value", () => {
  const recorded = recordError(new Error("no old/key at ?k=old%2Fkey"), marksOf("old/key"));
  expect(recorded.message).not.toContain("old");
  expect(errorOf(recorded, marksOf("new/key")).message).toBe("no new/key at ?k=new%2Fkey");
  expect(errorOf(recorded, marksOf(undefined)).message).toBe("no [redacted] at ?k=[redacted]");
});

test("another invocation's mark stays text", () => {
  const foreign = marksOf("hunter2", "other").hide("hunter2");
  expect(marksOf("hunter2").reveal(foreign)).toBe(foreign);
});

test("entries with no class, or with a URL, read as they were stored", () => {
  const error = errorOf({ name: "TypeError", message: "refused" }, marksOf());
  expect([error.constructor, error.name, error.message]).toEqual([Error, "TypeError", "refused"]);
  const value = { status: 200, statusText: "OK", headers: [], url: "http://a/first", redirected: false };
  expect(responseOf({ value, body: "" }, "http://a/second", marksOf()).url).toBe("http://a/first");
});

test("a mark is written as released journals hold it", () => {
  expect(marksOf("hunter2").hide("is hunter2")).toBe("is [secret 994c0df3488f7f9d key plain]");
});
