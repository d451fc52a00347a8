import { expect, test } from "bun:test";
import { format } from "node:util";
import { redactor } from "./redactor.ts";

const hiding = (...values) => redactor(values.map((value) => JSON.stringify(value)));

test("hides a secret raw, inside JSON and inside a URL", () => {
  const secret = 'p"ss w*rd';
  const text = `${secret} ${JSON.stringify({ secret })} ?key=${encodeURIComponent(secret)}`;
  expect(hiding(secret)(text)).toBe('[redacted] {"secret":"[redacted]"} ?key=[redacted]');
});

test("hides a secret in a form, in a printed object and as bytes", () => {
  const secret = "p'\"ss\\ w~rd!";
  const texts = [String(new URLSearchParams({ k: secret })), encodeURI(secret), format("%o", secret), btoa(secret)];
  expect(texts.map(hiding(secret))).toEqual(["k=[redacted]", "[redacted]", "`[redacted]`", "[redacted]"]);
});

test("hides the start of a secret that an error has cut short", () => {
  const redact = hiding("sk-live-0123456789");
  expect(redact('got "Bearer sk-live-01…", not sk-live or sk…')).toBe('got "Bearer [redacted]…", not sk-live or sk…');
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
