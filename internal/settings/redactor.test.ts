import { expect, test } from "bun:test";
import { redactor } from "./redactor.ts";

const hiding = (...values) => redactor(values.map((value) => JSON.stringify(value)));

test("hides a secret raw, inside JSON and inside a URL", () => {
  const secret = 'p"ss w*rd';
  const text = `${secret} ${JSON.stringify({ secret })} ?key=${encodeURIComponent(secret)}`;
  expect(hiding(secret)(text)).toBe('[redacted] {"secret":"[redacted]"} ?key=[redacted]');
});

test("hides each line of a key", () => {
  expect(hiding("BEGIN\r\n  c2VjcmV0\nEND KEY\n")("bad line c2VjcmV0.")).toBe("bad line [redacted].");
});

test("hides the leaves of a structured secret, even one that is held as text", () => {
  const redact = hiding({ users: [{ password: "hunter2", pin: 4711, admin: true }] }, '{"token":"abcdef"}');
  expect(redact("hunter2 4711 abcdef password true")).toBe("[redacted] [redacted] [redacted] password true");
});

test("leaves nothing of secrets that overlap", () => {
  expect(hiding("abcdef", "defghi", "bcde")("abcdefghi!")).toBe("[redacted]!");
});

test("leaves text alone for no secrets, or for one too short to hide", () => {
  for (const redact of [hiding(), hiding("", "on", 1)]) expect(redact("1 only")).toBe("1 only");
});
