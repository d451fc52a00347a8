import { expect, test } from "bun:test";
import { epoch, startEngine } from "../../../fixtures/support/engine.ts";
import { freshStore, storeAt, storePlace } from "../../../fixtures/support/stores.ts";
import { until } from "../../../fixtures/support/wait.ts";

const schema = `module a {
  topic t Any +partitions 4
  subscription s a.t
  verb on(Any) Unit +subscribe s
  verb work(Any) Any
  verb done(Any) Unit
}`;

/** A store whose `transact` is `replacement`, which is given the real one. */
const tampered = (store, replacement) => ({
  ...store,
  mailboxes: { ...store.mailboxes, transact: (scope, decide) => replacement(store.mailboxes.transact, scope, decide) },
});

test("stores concurrent publishes in one commit, and delivers them without reading them back", async () => {
  const store = await freshStore("sqlite");
  let commits = 0;
  const counting = tampered(store, (transact, scope, decide) => ++commits && transact(scope, decide));
  counting.mailboxes.read = () => Promise.reject(new Error("read back"));
  const engine = await startEngine(counting, schema);
  await engine.rest();
  commits = 0;
  await Promise.all(Array.from({ length: 500 }, (_, n) => engine.publish("a.t", n)));
  expect(commits).toBe(1);
  await engine.rest();
  expect(engine.calls).toHaveLength(500);
});

test("a queue full of stuck work does not hold up another, and its backlog follows", async () => {
  const gate = Promise.withResolvers();
  const engine = await startEngine(await freshStore("sqlite"), schema, { verbs: { "a.work": () => gate.promise } });
  await Promise.all(Array.from({ length: 700 }, (_, n) => engine.callAsync("a.work", n)));
  await engine.callAsync("a.done", "through");
  await until(() => engine.requests("a.done").length === 1 && engine.requests("a.work").length === 256);
  gate.resolve();
  await until(() => engine.requests("a.work").length === 700);
});

test("a node that was taken for dead cannot commit over its successor", async () => {
  const [store, gate] = [await freshStore("sqlite"), Promise.withResolvers()];
  const paused = await startEngine(store, schema, { verbs: { "a.work": () => gate.promise } });
  const id = await paused.callAsync("a.work", 1, { callback: "a.done" });
  await until(() => paused.calls.length === 1);

  const slow = Promise.withResolvers();
  const options = { clock: { now: epoch + 10_000 }, verbs: { "a.work": () => slow.promise } };
  const successor = await startEngine(store, schema, options);
  await until(() => successor.calls.length === 1);
  gate.resolve("stale");
  await paused.rest();
  slow.resolve("fresh");
  await successor.rest();
  expect([...paused.requests("a.done"), ...successor.requests("a.done")]).toEqual([
    { id, request: 1, response: "fresh" },
  ]);
});

test("recovers from commits that succeeded but whose reply was lost, with no effect doubled", async () => {
  let losing = false;
  const lossy = tampered(await freshStore("sqlite"), async (transact, scope, decide) => {
    await transact(scope, decide);
    if (!losing) return;
    losing = false;
    throw new Error("connection reset");
  });
  const loseNextReply = () => {
    losing = true;
  };
  const engine = await startEngine(lossy, schema, { verbs: { "a.work": loseNextReply } });
  await engine.rest();
  loseNextReply();
  await expect(engine.callAsync("a.work", 1, { callback: "a.done" })).rejects.toMatchObject({ code: "unavailable" });
  await until(() => engine.rest().then(() => engine.calls.length >= 2));
  expect(engine.calls.map(({ verb }) => verb)).toEqual(["a.work", "a.done"]);
});

test("a stop lets a delivery finish and claims no more, while publishing still works", async () => {
  const [store, gate] = [await freshStore("sqlite"), Promise.withResolvers()];
  const first = await startEngine(store, schema, { verbs: { "a.on": () => gate.promise } });
  await first.publish("a.t", 1, "k");
  await until(() => first.calls.length === 1);
  const stopped = first.durable.stop();
  await first.publish("a.t", 2, "k");
  gate.resolve();
  await stopped;
  const second = await startEngine(store, schema);
  await second.rest();
  expect([first.requests("a.on"), second.requests("a.on")]).toEqual([[1], [2]]);
});

test("three nodes on one PostgreSQL handle each event once and in order, whoever published it", async () => {
  const place = await storePlace("postgres");
  const seen = [];
  const options = { clock: undefined, verbs: { "a.on": (event) => void seen.push(event) } };
  const nodes = await Promise.all([1, 2, 3].map(async () => startEngine(await storeAt(place), schema, options)));
  const numbers = Array.from({ length: 30 }, (_, n) => n);
  const keys = [..."abcdefghijkl"];
  await Promise.all(
    keys.map(async (key, offset) => {
      for (const n of numbers) await nodes[(n + offset) % 3].publish("a.t", { key, n }, key);
    }),
  );
  const ids = await Promise.all(nodes.map((node) => node.callAsync("a.work", 1, { idempotencyKey: "once" })));
  await until(() => seen.length >= keys.length * numbers.length);
  await Promise.all(nodes.map((node) => node.rest()));
  for (const key of keys) expect(seen.filter((event) => event.key === key).map(({ n }) => n)).toEqual(numbers);
  expect([new Set(ids).size, nodes.flatMap((node) => node.requests("a.work"))]).toEqual([1, [1]]);
  expect(nodes.flatMap((node) => node.logged)).toEqual([]);
});
