import { expect, test } from "bun:test";
import { context } from "ftl/testing";
import { invoiced, payment } from "./payments";

test("declines a large amount", async () => {
  const t = await context();
  await payment.send("7", invoiced, { order: "7", amount: 250_000 });
  await t.settle();
  expect(await payment.get("7")).toMatchObject({ status: "completed", state: "declined" });
});

test("signs the receipt with the gateway's key", async () => {
  const t = await context();
  t.setSecret("payments.gatewayKey", "test-key");
  await payment.send("7", invoiced, { order: "7", amount: 950 });
  await t.settle();
  expect(t.logs()).toMatchObject([{ message: "payment received", fields: { receipt: "122e9cc40097ad56" } }]);
});
