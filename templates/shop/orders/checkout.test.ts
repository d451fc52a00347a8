import { expect, test } from "bun:test";
import * as payments from "ftl/payments";
import { context } from "ftl/testing";
import { Cart } from "./cart";
import { Checkout } from "./checkout";
import { placed } from "./orders";

test("keeps a cart for each customer", async () => {
  const t = await context();
  await Cart.get("ada").add("mug", 2);
  await t.fetch("/carts/ada/items", { json: { sku: "mug" } });
  expect(await Cart.get("ada").view()).toEqual({ items: [{ sku: "mug", quantity: 3 }] });
  expect(await Cart.get("bob").view()).toEqual({ items: [] });
});

test("places the order and empties the cart when the provider calls back", async () => {
  const t = await context();
  const requests = t.fake(payments.request, () => {});
  await Cart.get("ada").add("grinder", 1);
  const paying = Checkout.get("7").pay("ada", "ada@example.com");
  await t.settle();
  expect(requests).toMatchObject([{ order: "7", amount: 6900 }]);

  for (const { callback } of requests) await t.fetch(callback, { json: { status: "paid" } });
  expect(await paying).toBe("paid");
  await t.settle();
  expect(t.events(placed)).toMatchObject([{ id: "7" }]);
  expect(await Cart.get("ada").view()).toEqual({ items: [] });
});

test("waits three days for the provider", async () => {
  const t = await context();
  await Cart.get("ada").add("grinder", 1);
  await Checkout.get("7").pay.trigger("ada", "ada@example.com");
  await t.advance("2d23h");
  expect(t.failures()).toEqual([]);

  await t.advance("1h");
  expect(t.failures()).toMatchObject([{ verb: "orders.Checkout.pay", error: "the webhook was not called within 3d" }]);
  expect(await Checkout.get("7").current()).toBe("open");
});
