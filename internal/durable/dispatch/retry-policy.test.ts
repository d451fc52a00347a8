import { expect, test } from "bun:test";
import { cutOff, startEngine } from "../../../fixtures/support/engine.ts";
import { freshStore } from "../../../fixtures/support/stores.ts";

const hour = 3_600_000;

/** Makes one async call to `a.work`, and lets an hour pass. */
async function run(retry, options) {
  const schema = `module a { verb work(Int) Unit ${retry} verb rescue(Any) Unit }`;
  const engine = await startEngine(await freshStore("sqlite"), schema, options);
  await engine.callAsync("a.work", 7);
  await engine.advance(hour);
  return engine;
}

/** A verb that throws each of `errors` in turn, and then succeeds. */
const throwing = (errors) => () => errors.length > 0 && Promise.reject(errors.shift());
const numbered = (count) => Array.from({ length: count }, (_, n) => new Error(`error ${n + 1}`));
const seconds = (times) => times.map((ms) => ms / 1000);

test("doubles the delay up to the maximum, for as many retries as it is given", async () => {
  const engine = await run("+retry 6 5s 1m", { verbs: { "a.work": throwing(numbered(99)) } });
  expect(seconds(engine.times("a.work"))).toEqual([0, 5, 15, 35, 75, 135, 195]);
  expect(await engine.failed()).toMatchObject([{ failures: 7, error: "error 7" }]);
});

test("retries only if the verb or the profile says so, and the verb comes first", async () => {
  const policy = { retryDefault: { attempts: 2, minBackoffMs: 1000, maxBackoffMs: 1000 } };
  const tries = async (retry, policy) =>
    (await run(retry, { policy, verbs: { "a.work": throwing(numbered(9)) } })).calls.length;
  expect([await tries(""), await tries("", policy), await tries("+retry 1 1s 1s", policy)]).toEqual([1, 3, 2]);
});

test("repeats the catch verb at the backoff reached, always with the original error", async () => {
  const verbs = { "a.work": throwing(numbered(9)), "a.rescue": throwing([new Error("also"), new Error("again")]) };
  const engine = await run("+retry 2 1s 1m catch a.rescue", { verbs });
  expect(seconds(engine.times("a.rescue"))).toEqual([3, 5, 7]);
  const caught = { verb: { module: "a", name: "work" }, request: 7, requestType: "Int", error: "error 3" };
  expect(engine.requests("a.rescue")).toEqual([caught, caught, caught]);
  expect((await engine.admin.listAsyncCalls({ filter: "all" })).calls).toMatchObject([{ status: "caught" }]);
});

test("catches at once with no attempts", async () => {
  const engine = await run("+retry 0 1s 1s catch a.rescue", { verbs: { "a.work": throwing(numbered(1)) } });
  expect([engine.times("a.work"), engine.times("a.rescue")]).toEqual([[0], [0]]);
});

test("lists a message that does not fit, without retrying or catching it", async () => {
  const engine = await run("+retry 3 1s 1s catch a.rescue", { verbs: { "a.work": throwing([cutOff("request")]) } });
  expect(engine.calls).toHaveLength(1);
  expect(await engine.failed()).toMatchObject([{ error: "cut off: request" }]);
});

test("lists a message that its catch verb can never take", async () => {
  const verbs = { "a.work": throwing(numbered(1)), "a.rescue": throwing([cutOff("request")]) };
  const engine = await run("+retry 0 1s 1s catch a.rescue", { verbs });
  expect(await engine.failed()).toMatchObject([{ error: "error 1; the catch verb refused it: cut off: request" }]);
});

test("charges no attempt for interruptions or stray crashes", async () => {
  const causes = [...Array(20).fill("interrupted"), "crash", "crash", "crash"];
  const engine = await run("", { verbs: { "a.work": throwing(causes.map(cutOff)) } });
  expect((await engine.admin.listAsyncCalls({ filter: "all" })).calls).toMatchObject([{ status: "succeeded" }]);
});

test("singles out the event that keeps crashing its runner, and charges none of its batch", async () => {
  const schema = "module a { topic t Int subscription s a.t verb on(Int) Unit +subscribe s }";
  const verbs = { "a.on": (n) => n === 9 && Promise.reject(cutOff("crash")) };
  const engine = await startEngine(await freshStore("sqlite"), schema, { verbs });
  const events = Array.from({ length: 40 }, (_, n) => n);
  await Promise.all(events.map((n) => engine.publish("a.t", n)));
  await engine.rest();
  expect([...new Set(engine.requests("a.on"))]).toEqual(events);
  expect(engine.calls.filter((call) => call.isolated).map((call) => call.request)).toEqual([9, 9]);
  const [failed, ...others] = await engine.failed();
  expect([(await engine.admin.getAsyncCall({ id: failed.id })).request, others]).toEqual(["9", []]);
});
