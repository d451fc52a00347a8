import { afterEach, expect, mock, spyOn, test } from "bun:test";
import { BodyBudget } from "./body-budget.ts";
import { RefusalPace } from "./refusal-pace.ts";

const mebibyte = 2 ** 20;
afterEach(() => mock.restore());

/** Requests that stay in hand until `finish`. `send` resolves with "admitted" or the status of the refusal. */
function holding(budget) {
  const { promise: finished, resolve } = Promise.withResolvers();
  const inHand = [];
  const send = (exchange) =>
    new Promise((settle) => {
      const work = () => {
        settle("admitted");
        return finished;
      };
      inHand.push(budget.use(exchange, work).catch((error) => settle(error.status)));
    });
  const finish = () => {
    resolve();
    return Promise.all(inHand);
  };
  return { send, finish };
}

function post(bytes, headers = {}) {
  return { method: "POST", request: { headers: new Headers(headers), body: { values: () => [bytes] } } };
}

test("holds 65,536 requests without a body, and takes more once they end", async () => {
  const { send, finish } = holding(new BodyBudget(mebibyte));
  const get = { method: "GET" };
  const answers = await Promise.all(Array.from({ length: 65_537 }, () => send(get)));
  expect([answers.lastIndexOf("admitted"), answers.at(-1)]).toEqual([65_535, 503]);
  await finish();
  expect(await send(get)).toBe("admitted");
});

test("holds 256 MiB of bodies, whether or not their length is declared", async () => {
  const body = new Uint8Array(32 * mebibyte - 4096);
  spyOn(RefusalPace.prototype, "turn").mockResolvedValue();
  const { send, finish } = holding(new BodyBudget(body.length));
  for (let n = 0; n < 7; n++) expect(await send(post(body))).toBe("admitted");
  expect(await send(post(new Uint8Array(1)))).toBe("admitted");
  expect(await send(post(body))).toBe(503);
  expect(await send(post(body, { "content-length": String(body.length) }))).toBe(503);
  expect(RefusalPace.prototype.turn.mock.calls).toEqual([[body.length], [body.length]]);
  expect(await send(post(body.subarray(4097)))).toBe("admitted");
  expect(await send(post(new Uint8Array(1)))).toBe(503);
  await finish();
  expect(await send(post(body))).toBe("admitted");
});
