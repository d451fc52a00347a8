import { expect, test } from "bun:test";
import * as orders from "ftl/orders";
import { context } from "ftl/testing";
import { giveUp, newsletter } from "./mail";

test("tries a confirmation four times before it gives up", async () => {
  const t = await context();
  const abandoned = t.fake(giveUp, () => {});
  const quote = { lines: [], shipping: 0, total: 0, currency: "EUR" };
  await t.publish(orders.placed, { id: "7", email: "ada@mail.invalid", quote, placedAt: new Date() });
  await t.advance("1s");
  expect(abandoned).toEqual([]);

  await t.advance("400ms");
  expect(abandoned).toMatchObject([{ request: { id: "7" }, error: "no mail server for ada@mail.invalid" }]);
  expect(t.failures().map(({ attempt }) => attempt)).toEqual([1, 2, 3, 4]);
});

test("sends the newsletter on Mondays at nine in Berlin", async () => {
  const t = await context({ now: new Date("2030-03-20T00:00:00Z") });
  const sentAt: Date[] = [];
  t.fake(newsletter, () => sentAt.push(new Date()));
  await t.advance("14d");
  expect(sentAt).toEqual([new Date("2030-03-25T08:00:00Z"), new Date("2030-04-01T07:00:00Z")]);
});
