import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { IdTable } from "./id-table.ts";

test("a table, and one that follows its numbers, hold what a Map would", () => {
  const steps = fc.array(fc.oneof(fc.constant(undefined), fc.constant(undefined), fc.nat()), { size: "xlarge" });
  const holds = (picks) => {
    const [table, follower, model] = [new IdTable(), new IdTable(), new Map()];
    let last = 0;
    for (const [step, pick] of picks.entries()) {
      if (pick === undefined) {
        const id = table.add(step);
        expect(id).toBeGreaterThan(last);
        last = id;
        follower.set(id, step);
        model.set(id, step);
      } else {
        const id = pick % (last + 40);
        expect([table.take(id), follower.take(id)]).toEqual([model.get(id), model.get(id)]);
        model.delete(id);
      }
    }
    expect([table.size, table.entries(), follower.entries()]).toEqual([model.size, [...model], [...model]]);
  };
  fc.assert(fc.property(steps, holds), { seed: 1, numRuns: 20 });
});

test("one item that stays is never taken for those that come and go around it", () => {
  const table = new IdTable();
  const staying = table.add("stays");
  for (let n = 0; n < 100; n++) expect(table.take(table.add(n))).toBe(n);
  expect(table.entries()).toEqual([[staying, "stays"]]);
});
