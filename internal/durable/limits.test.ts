import { expect, test } from "bun:test";
import { cutOff, startEngine } from "../../fixtures/support/engine.ts";
import { freshStore } from "../../fixtures/support/stores.ts";
import { until } from "../../fixtures/support/wait.ts";

const times = (count, make) => Promise.all(Array.from({ length: count }, (_, n) => make(n)));

test.each([
  [
    "partitions of one subscription",
    "topic t Int +partitions 257 subscription s a.t verb on(Int) Unit +subscribe s",
    (engine, n) => engine.publish("a.t", n),
  ],
  [
    "instances of one machine",
    "fsm f { start on } verb on(Int) Unit",
    (engine, n) => engine.ask("a", "fsm.send", { fsm: "f", key: `k${n}`, state: "on" }, n),
  ],
])("runs 256 %s at once, and the next when one ends", async (_, decls, send) => {
  const ends = [];
  const verbs = { "a.on": () => new Promise((resolve) => ends.push(resolve)) };
  const engine = await startEngine(await freshStore("sqlite"), `module a { ${decls} }`, { verbs });
  await engine.rest();
  await times(257, (n) => send(engine, n));
  await until(() => ends.length >= 256);
  await engine.durable.nudge();
  expect(ends).toHaveLength(256);
  ends[0]();
  await until(() => ends.length === 257);
  for (const end of ends) end();
});

test("gives 16 calls that keep crashing a runner each at once, and the next its turn later", async () => {
  const gate = Promise.withResolvers();
  const verbs = { "a.work": (_, { isolated }) => (isolated ? gate.promise : Promise.reject(cutOff("crash"))) };
  const engine = await startEngine(await freshStore("sqlite"), "module a { verb work(Int) Unit }", { verbs });
  const isolated = () => engine.calls.filter((call) => call.isolated).length;
  const statuses = async () => (await engine.admin.listAsyncCalls({})).calls.map(({ status }) => status);
  await times(17, (n) => engine.callAsync("a.work", n));
  await until(async () => isolated() >= 16 && (await statuses()).includes("scheduled"));
  expect(isolated()).toBe(16);
  gate.resolve();
  await engine.advance(1000);
  expect([isolated(), await statuses()]).toEqual([17, []]);
});
