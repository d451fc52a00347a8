import { expect, test } from "bun:test";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { startEngine } from "../../fixtures/support/engine.ts";
import { freshStore } from "../../fixtures/support/stores.ts";
import { until } from "../../fixtures/support/wait.ts";
import { startAgents } from "./agents.ts";

test("a node runs 4,096 agents of one class at once, and the next when one has left", async () => {
  const store = await freshStore("sqlite");
  const engine = await startEngine(store, "module a {}");
  const running = [];
  const invoke = ({ verb }) =>
    new Promise((resolve) =>
      running.push({ name: verb.name, end: () => resolve({ ok: true, body: Buffer.from("") }) }),
    );
  const router = { invoke, deploymentOf: () => "digest" };
  const agents = startAgents({ store, durable: engine.durable, router, log() {} });
  afterTest(() => {
    agents.stop();
    for (const { end } of running) end();
  });
  await engine.deploy(
    "module a { agent Many(id Int) { method run() Unit } agent Other(id Int) { method run() Unit } }",
  );
  const start = (name, id) =>
    agents.gateway.start({
      agent: { module: "a", name },
      method: "run",
      identity: `[${id}]`,
      args: "{}",
      requestId: "r",
    });

  await Promise.all(Array.from({ length: 4097 }, (_, id) => start("Many", id)));
  await start("Other", 0);
  await engine.durable.engine.commit({ apply() {} });
  await until(() => running.length >= 4097);
  expect(running.filter(({ name }) => name === "Many.run")).toHaveLength(4096);
  running[0].end();
  await until(() => running.length === 4098);
});
