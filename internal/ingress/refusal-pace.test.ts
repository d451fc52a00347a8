import { expect, test } from "bun:test";
import { fakeTime, isPending } from "../../fixtures/support/fake-time.ts";
import { RefusalPace } from "./refusal-pace.ts";

test("refuses 32 MiB at once, then as much a second, and holds none for over 10s", async () => {
  const time = fakeTime();
  const pace = new RefusalPace();
  const turns = Array.from({ length: 20 }, () => pace.turn(32 * 2 ** 20));
  const waitingAfter = (ms) => time.pass(ms).then(() => turns.filter(isPending).length);
  expect([await waitingAfter(0), await waitingAfter(1001), await waitingAfter(8998)]).toEqual([19, 18, 10]);
  expect(await waitingAfter(2)).toBe(0);
});
