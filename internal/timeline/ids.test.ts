import { expect, test } from "bun:test";
import { readTraceparent, SpanNamer } from "./ids.ts";

const valid = "00-4bf92f3577b34da6a3ce929d0e0e4736-00f067aa0ba902b7-01";

test("reads a later version's traceparent as far as it knows it", () => {
  expect(readTraceparent(`cc${valid.slice(2)}-more`)).toBe(valid);
});

test.each([
  valid.toUpperCase(),
  `${valid}-more`,
  `ff${valid.slice(2)}`,
  valid.replace("00f067aa0ba902b7", "0".repeat(16)),
  valid.slice(0, -1),
  "ingress",
])("refuses the traceparent %s", (header) => {
  expect(readTraceparent(header)).toBeUndefined();
});

test("names are valid and distinct, also past the counter's end and for a request id that is no UUID", () => {
  const namer = new SpanNamer();
  const names = new Set(Array.from({ length: 70_000 }, () => namer.childOf(valid, "r")));
  expect(names.size).toBe(70_000);
  const root = namer.childOf(undefined, "not a uuid");
  expect(readTraceparent(root)).toBe(root);
});
