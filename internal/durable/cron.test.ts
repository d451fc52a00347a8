import { expect, test } from "bun:test";
import { epoch, startEngine } from "../../fixtures/support/engine.ts";
import { freshStore } from "../../fixtures/support/stores.ts";
import { until } from "../../fixtures/support/wait.ts";

const minute = 60_000;
const job = (pattern, retry = "") => `module a { verb tick(Unit) Unit +cron "${pattern}" ${retry} }`;
const minutes = (engine) => engine.times("a.tick").map((ms) => ms / minute);
const start = async (schema, options) => startEngine(await freshStore("sqlite"), schema, options);

test("runs each tick once among several nodes, each with a request id of its own", async () => {
  const [store, clock] = [await freshStore("sqlite"), { now: epoch }];
  const nodes = await Promise.all([1, 2, 3].map(() => startEngine(store, job("*/10 * * * *"), { clock })));
  for (let step = 0; step < 6; step++) {
    clock.now += 5 * minute;
    await Promise.all(nodes.map((node) => node.rest()));
  }
  expect(nodes.flatMap(minutes).sort()).toEqual([10, 20, 30]);
  expect(new Set(nodes.flatMap((node) => node.calls.map((call) => call.requestId))).size).toBe(3);
});

test("runs the ticks that were missed while down once", async () => {
  const store = await freshStore("sqlite");
  await (await startEngine(store, job("10m"))).durable.stop();
  const engine = await startEngine(store, job("10m"), { clock: { now: epoch + 95 * minute } });
  await engine.advance(10 * minute);
  expect(minutes(engine)).toEqual([95, 100]);
});

test("skips the ticks that fall during a run, and refuses to fire beside it", async () => {
  const [clock, gate] = [{ now: epoch }, Promise.withResolvers()];
  const engine = await start(job("10m"), { clock, verbs: { "a.tick": () => gate.promise } });
  expect(await engine.admin.runCronJob({ verb: "tick" })).toMatchObject({ verb: "a.tick" });
  await until(() => engine.calls.length === 1);
  clock.now += 25 * minute;
  await expect(engine.admin.runCronJob({ verb: "a.tick" })).rejects.toThrow("a.tick is running");
  gate.resolve();
  await engine.advance(10 * minute);
  expect(minutes(engine)).toEqual([0, 30]);
});

test("follows a changed pattern, and ends with the pattern's last year", async () => {
  const engine = await start(job("10m"));
  await engine.deploy(job("0 15 1 1 1 * 2030 tz=Europe/Berlin"));
  const listed = async () => (await engine.admin.listCronJobs({})).jobs[0];
  expect(await listed()).toMatchObject({ status: "scheduled", nextRunAt: "2030-01-01T00:15:00.000Z" });
  await engine.advance(60 * minute);
  expect(minutes(engine)).toEqual([15]);
  expect(await listed()).toMatchObject({ status: "ended", lastRunAt: "2030-01-01T00:15:00.000Z" });
});

test("keeps ticking after a failure, with one entry on the failed list", async () => {
  const verbs = { "a.tick": () => Promise.reject(new Error("boom")) };
  const engine = await start(job("10m", "+retry 1 1m 1m"), { verbs });
  await engine.advance(25 * minute);
  const failed = await engine.failed();
  expect(failed).toMatchObject([{ origin: "cron a.tick", failures: 4, error: "boom" }]);
  delete verbs["a.tick"];
  await engine.admin.retryAsyncCall({ id: failed[0].id });
  await engine.advance(5 * minute);
  expect(minutes(engine)).toEqual([10, 11, 20, 21, 25, 30]);
  expect(await engine.failed()).toEqual([]);
});
