import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { FieldKeeper } from "./fields.ts";

const keeper = (migrations = [], warn = () => {}) => new FieldKeeper("Cart", migrations, warn);

/** The state after an invocation that sets `fields` on an instance that began as `initial`. */
function saved(fields, initial = {}) {
  const save = keeper().restore(initial);
  Object.assign(initial, fields);
  return save();
}

function restored(state, into = {}, migrations = []) {
  keeper(migrations).restore(into, state);
  return into;
}

test("any plain value comes back as it was", () => {
  const key = fc.oneof(fc.string(), fc.constantFrom("$date", "$$map", "$", "__proto__"));
  const values = [fc.double(), fc.string({ unit: "binary" }), fc.constantFrom(null, undefined, true), fc.uint8Array()];
  const anything = fc.anything({ key, values, withBigInt: true, withDate: true, withMap: true, withSet: true });
  fc.assert(
    fc.property(anything, (value) => {
      expect(Bun.inspect(restored(saved({ value }, { value: 0 })), { depth: 99 })).toBe(
        Bun.inspect({ value }, { depth: 99 }),
      );
    }),
    { seed: 1, numRuns: 300 },
  );
});

test("the stored form is the documented one", () => {
  const fields = { at: new Date(0), n: 1n, m: new Map([["a", new Set([1])]]), b: Uint8Array.of(1), $x: undefined };
  expect(JSON.parse(saved(fields, { $x: 0 }))).toEqual({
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
  expect(() => saved({ a: [{ f() {} }] })).toThrow("Cart.a[0].f cannot be saved: it is a function");
  expect(() => saved({ url: new URL("http://a") })).toThrow("Cart.url cannot be saved: it is an instance of URL");
  expect(() => saved({ loop })).toThrow("Cart.loop.self cannot be saved: it contains itself");
});

test("a later version's new field keeps its initialiser, and its new method is not hidden", () => {
  class Later {
    kept = 0;
    added = "initial";
    total() {
      return this.kept;
    }
  }
  const later = new Later();
  const save = keeper().restore(later, saved({ kept: 5, total: 9 }));
  expect([later.added, later.total()]).toEqual(["initial", 5]);
  expect(JSON.parse(save()).fields).toEqual({ kept: 5, added: "initial", total: 9 });
});

test("a field that the class no longer has is kept, and warned of once", () => {
  const warnings = [];
  const later = keeper([], (message) => warnings.push(message));
  const next = (state) => later.restore({ debt: 0 }, state)();
  expect(JSON.parse(next(next(saved({ fines: 7 })))).fields).toEqual({ debt: 0, fines: 7 });
  expect(warnings).toEqual([expect.stringContaining("Cart has a saved field fines")]);
});

test("a field that was never set takes a later initialiser, and one that was cleared does not", () => {
  const state = saved({ cleared: undefined }, { unset: undefined, cleared: "x" });
  expect(restored(state, { unset: "", cleared: "x" })).toStrictEqual({ unset: "", cleared: undefined });
});

test("migrations run once each, in order, and only on fields that were saved before them", () => {
  const rename = ({ fines }) => ({ debt: fines, fines: undefined, limit: undefined });
  const toCents = ({ debt }) => ({ debt: debt * 100 });
  const next = (migrations, state) => keeper(migrations).restore({ debt: 1, limit: 5 }, state)();
  const first = saved({ fines: 7, limit: 3, other: true });
  const latest = { version: 2, migrated: 2, fields: { debt: 700, limit: 5, other: true } };
  for (const state of [first, next([rename], first), JSON.stringify(latest)]) {
    expect(JSON.parse(next([rename, toCents], state))).toEqual(latest);
  }
  expect(restored(next([rename, toCents]), {}, [rename, toCents]).debt).toBe(1);
  expect(() => next([rename], JSON.stringify(latest))).toThrow("after 2 of its fieldMigrations, and the class has 1");
});

test.each([
  [() => {}, "must return a plain object"],
  [async () => ({}), "cannot be async"],
  [({ missing }) => ({ n: missing.length }), "Cart.fieldMigrations[0] failed"],
])("a faulty migration is named (%#)", (migration, message) => {
  expect(() => restored(saved({}), {}, [migration])).toThrow(message);
});

test("state from a newer release is refused", () => {
  expect(() => restored('{"version":3}')).toThrow("format version 3");
});
