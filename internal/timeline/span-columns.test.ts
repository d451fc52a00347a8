import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { RawSpan } from "./raw-span.ts";
import { SpanColumns } from "./span-columns.ts";

const maybe = (value) => fc.option(value, { nil: undefined });
const text = (most) => fc.oneof(fc.string({ maxLength: most, size: "max" }), fc.string({ unit: "binary" }));
const recording = fc.record({
  requestAt: fc.maxSafeNat(),
  requestSize: fc.nat(),
  responseAt: fc.integer({ min: -1 }),
  responseSize: fc.nat(),
  http: maybe(fc.constant({ method: "PUT" })),
  envelope: maybe(fc.constant({ headers: { a: "b" } })),
});
const span = fc.record({
  operation: fc.constantFrom({ name: "a" }, { name: "b" }),
  requestId: text(40),
  ref: text(55),
  parent: maybe(text(55)),
  start: fc.double({ noNaN: true }),
  durationMs: fc.double({ noNaN: true }),
  nested: fc.boolean(),
  method: maybe(fc.constant("GET")),
  status: fc.nat(599),
  error: maybe(fc.constant({ code: "internal", message: "boom" })),
  detail: maybe(text(300)),
  origin: maybe(fc.constant({ kind: "cron" })),
  recording: maybe(recording),
});

test("a span comes back as it was put, whatever its slot held before", () => {
  const columns = new SpanColumns(2);
  const comesBack = (spans) => {
    for (const [slot, fields] of spans.entries()) {
      columns.clear(slot);
      columns.set(slot, Object.assign(new RawSpan(), fields));
    }
    expect([{ ...columns.get(0) }, { ...columns.get(1) }]).toEqual(spans);
  };
  fc.assert(fc.property(fc.tuple(span, span), comesBack), { seed: 1 });
});
