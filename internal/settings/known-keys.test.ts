import { expect, test } from "bun:test";
import { KnownKeys } from "./known-keys.ts";

const built = new KnownKeys(["orders.zip", "orders.currency"], ["orders"], ["orders"]);
const partly = new KnownKeys(["orders.zip"], ["orders"], ["orders", "stock"]);

test.each([
  ["orders.curency", "orders.currency"],
  ["ordrs.currency", "orders.currency"],
  ["Currency", "currency"],
  ["nobody.currency", "currency"],
  ["orders.foo", undefined],
])("%s is unused, and suggests %s", (key, meant) => {
  expect([built.isUnused(key), built.suggest(key)]).toEqual([true, meant]);
});

test("a key that a module with no build may read is not called unused", () => {
  const keys = ["zip", "size", "stock.size", "orders.size", "stok.size"];
  expect(keys.filter((key) => partly.isUnused(key))).toEqual(["orders.size", "stok.size"]);
  expect(partly.suggest("stok.size")).toBe("stock.size");
  expect(new KnownKeys([], [], []).isUnused("size")).toBe(false);
});
