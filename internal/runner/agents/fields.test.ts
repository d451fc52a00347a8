import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { restoreFields, saveFields } from "./fields.ts";

function restored(fields, into = {}) {
  restoreFields(into, "Cart", saveFields(fields, "Cart"));
  return into;
}

test("any plain value comes back as it was", () => {
  const key = fc.oneof(fc.string(), fc.constantFrom("$date", "$$map", "$", "__proto__"));
  const values = [fc.double(), fc.string({ unit: "binary" }), fc.constantFrom(null, undefined, true), fc.uint8Array()];
  const anything = fc.anything({ key, values, withBigInt: true, withDate: true, withMap: true, withSet: true });
  fc.assert(
    fc.property(anything, (value) => {
      expect(Bun.inspect(restored({ value }), { depth: 99 })).toBe(Bun.inspect({ value }, { depth: 99 }));
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("the stored form is the documented one", () => {
  const fields = { at: new Date(0), n: 1n, m: new Map([["a", new Set([1])]]), b: Uint8Array.of(1), $x: undefined };
  expect(JSON.parse(saveFields(fields, "Cart"))).toEqual({
    version: 1,
    fields: {
      at: { $date: "1970-01-01T00:00:00.000Z" },
      n: { $bigint: "1" },
      m: { $map: [["a", { $set: [1] }]] },
      b: { $bytes: "AQ==" },
      $$x: { $undefined: true },
    },
  });
});

test("a field that cannot be saved is named", () => {
  const loop = {};
  loop.self = loop;
  expect(() => saveFields({ a: [{ f() {} }] }, "Cart")).toThrow("Cart.a[0].f cannot be saved: it is a function");
  expect(() => saveFields({ url: new URL("http://a") }, "Cart")).toThrow(
    "Cart.url cannot be saved: it is an instance of URL",
  );
  expect(() => saveFields({ loop }, "Cart")).toThrow("Cart.loop.self cannot be saved: it contains itself");
});

test("a later version's new field keeps its initialiser, and its new method is not hidden", () => {
  class Later {
    kept = 0;
    added = "initial";
    total() {
      return this.kept;
    }
  }
  const later = restored({ kept: 5, total: 9 }, new Later());
  expect([later.added, later.total()]).toEqual(["initial", 5]);
});

test("state from a newer release is refused", () => {
  expect(() => restoreFields({}, "Cart", '{"version":2}')).toThrow("format version 2");
});
