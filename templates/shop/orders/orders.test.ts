import { expect, test } from "bun:test";
import { FtlError } from "ftl";
import * as catalog from "ftl/catalog";
import * as payments from "ftl/payments";
import { context } from "ftl/testing";
import { placed, track } from "./orders";
import { quote } from "./pricing";

const order = { email: "ada@example.com", items: [{ sku: "mug", quantity: 2 }] };

test("ships for free from the configured amount", async () => {
  const t = await context();
  t.fake(catalog.product, ({ sku }) => ({ sku, name: "Anything", category: "gear", price: 1000 }));
  expect(await t.call(quote, order)).toMatchObject({ shipping: 490, total: 2490 });

  t.setConfig("orders.freeShippingFrom", 2000);
  expect(await t.call(quote, order)).toMatchObject({ shipping: 0, total: 2000 });
});

test("announces an order, and has it paid in the background", async () => {
  const t = await context();
  const response = await t.fetch("/orders", { json: order });
  expect(response.status).toBe(201);
  const { id } = (await response.json()) as { id: string };
  expect(t.events(placed)).toMatchObject([{ id, email: order.email, placedAt: new Date() }]);
  expect(await t.call(track, { id })).toEqual({ id, payment: "pending" });

  await t.settle();
  expect(await t.call(track, { id })).toEqual({ id, payment: "paid" });
});

test("announces nothing while payments are down", async () => {
  const t = await context();
  const invoices = t.fake(payments.begin, () => {
    throw new FtlError("unavailable", "try again later");
  });
  expect((await t.fetch("/orders", { json: order })).status).toBe(503);
  expect(invoices).toMatchObject([{ amount: 3290 }]);
  expect(t.events(placed)).toEqual([]);
});
