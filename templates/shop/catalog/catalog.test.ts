import { expect, test } from "bun:test";
import { context } from "ftl/testing";
import { list, product } from "./catalog";

test("lists the products up to a price", async () => {
  const t = await context();
  const cheap = await t.call(list, { maxPrice: 1000 });
  expect(cheap.map(({ sku }) => sku)).toEqual(["espresso"]);
});

test("tells a caller that a product is unknown", async () => {
  const t = await context();
  await expect(t.call(product, { sku: "tea" })).rejects.toMatchObject({ code: "not_found" });
});

test("refuses a query that does not fit its type", async () => {
  const t = await context();
  const response = await t.fetch("/products?category=tea");
  expect(response.status).toBe(400);
  expect(await response.json()).toMatchObject({ code: "invalid_argument" });
});
