import { expect, test } from "bun:test";
import { BusyMap } from "./busy-map.ts";

test("keeps its entries, in order, while many others pass through", () => {
  const map = new BusyMap();
  for (let n = 0; n < 1000; n++) {
    map.set(n, -n);
    if (n % 400 !== 1) map.delete(n);
  }
  expect([map.size, map.keys(), map.values(), map.get(401), map.has(2)]).toEqual([
    3,
    [1, 401, 801],
    [-1, -401, -801],
    -401,
    false,
  ]);
});
