import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { agentsOn } from "../fixtures/support/agents.ts";
import { diary } from "../fixtures/support/diary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { okJson } from "../fixtures/support/load.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { freshDatabase } from "../fixtures/support/postgres.ts";
import { storeKinds } from "../fixtures/support/stores.ts";
import { until } from "../fixtures/support/wait.ts";

const seed = Number(process.env.FTL_TEST_SEED ?? 1);
const luck = (...about) => Bun.hash.xxHash32(about.join(), seed);
const keys = ["a", "b", "c", "d"];

// Every third call journals, and passes itself on to a second counter, which must hear of it exactly once.
const counter = `import { agent, BaseAgent, endpoint, type Int, readOnly, step } from "ftl";
@agent({ mount: "/counters/{id}" })
export class Counter extends BaseAgent {
  private count = 0;
  constructor(readonly id: string) { super(); }
  @endpoint({ post: "/" })
  async add(echo: boolean): Promise<Int> {
    const before = this.count;
    if (echo) {
      await Counter.get("echo").add.trigger(false);
      await step("rest", () => Bun.sleep(2));
    }
    return (this.count = before + 1);
  }
  @endpoint({ get: "/" })
  @readOnly()
  value(): Int { return this.count; }
}`;

/** Makes calls to any node, repeating each under its key until it is acknowledged. */
async function client(cluster, name) {
  for (let n = 0; !cluster.done; n++) {
    const [key, echo] = [keys[luck(name, n) % keys.length], n % 3 === 0];
    const init = { method: "POST", body: JSON.stringify({ echo }), headers: { "idempotency-key": `${name}/${n}` } };
    let tries = 0;
    const anyNode = () => cluster.nodes[luck(name, n, tries++) % cluster.nodes.length];
    cluster.acknowledged.push({
      key,
      echo,
      count: await until(() => okJson(anyNode().fetch(`/counters/${key}`, init))),
    });
    // At a pace that leaves a new node time to start.
    await Bun.sleep(15);
  }
}

test.each(storeKinds)(
  `on %s, counters equal their acknowledged calls through random kills (seed ${seed})`,
  async (kind) => {
    const owner = await newProject({ "app/counter.ts": counter });
    const shared = kind === "postgres" && { FTL_DATABASE: await freshDatabase(), FTL_CLUSTER_KEY: "k".repeat(32) };
    await (await startNode(owner, { env: { ...shared } })).stop();
    const serve = () =>
      startNode(owner, { args: ["serve"], env: { ...(shared && { ...shared, FTL_DATA_DIR: tempDir() }) } });
    const cluster = {
      nodes: await Promise.all(shared ? [serve(), serve()] : [serve()]),
      acknowledged: [],
      done: false,
    };
    const load = Promise.all([..."stuvwxyz"].map((name) => client(cluster, name)));

    try {
      for (let round = 0; round < 5; round++) {
        const goal = cluster.acknowledged.length + 20 + (luck(round) % 60);
        await until(() => cluster.acknowledged.length >= goal);
        const victim = luck("victim", round) % cluster.nodes.length;
        await cluster.nodes[victim].kill();
        cluster.nodes[victim] = await serve();
      }
    } finally {
      cluster.done = true;
    }
    await load;

    const value = (key) => okJson(cluster.nodes[0].fetch(`/counters/${key}`));
    for (const key of keys) {
      const counts = cluster.acknowledged.filter((call) => call.key === key).map(({ count }) => count);
      expect(counts.toSorted((a, b) => a - b)).toEqual(counts.map((_, n) => n + 1));
      expect(await value(key)).toBe(counts.length);
    }
    await agentsOn(cluster.nodes[0]).reaches("idle", "app.Counter", "echo");
    expect(await value("echo")).toBe(cluster.acknowledged.filter(({ echo }) => echo).length);
  },
);

test("the shop's checkout outlives a SIGKILL and a redeploy, and ends on the code that began it", async () => {
  const notes = diary();
  const owner = await newProject(notes.files, { template: "shop" });
  const edit = (path, from, to) => {
    const text = readFileSync(join(owner.cwd, path), "utf8");
    expect(text).toContain(from);
    writeFiles(owner.cwd, { [path]: text.replace(from, to) });
  };
  edit("payments/payments.ts", 'log.info("payment requested",', 'note("requested",');
  edit("payments/payments.ts", "import {", 'import { note } from "../lib/diary";\nimport {');

  const first = await startNode(owner);
  await okJson(first.post("/carts/ada/items", { sku: "mug", quantity: 2 }));
  const body = JSON.stringify({ customer: "ada", email: "ada@example.com" });
  const accepted = await first.fetch("/checkouts/7/pay", {
    method: "POST",
    body,
    headers: { prefer: "respond-async" },
  });
  const [{ callback, amount }] = await notes.wait("requested");
  await agentsOn(first).reaches("suspended", "orders.Checkout", "7");
  await first.kill();

  edit("orders/checkout.ts", "const cart =", 'if (customer) return "declined";\n    const cart =');
  const node = await startNode(owner);
  const pathOf = (url) => new URL(url, node.ingress).pathname;
  const poll = () => node.fetch(pathOf(accepted.headers.get("location")));
  await until(async () => (await okJson(node.post("/checkouts/8/pay", JSON.parse(body)))) === "declined");
  expect([accepted.status, (await poll()).status, amount]).toEqual([202, 202, 3290]);

  expect((await node.post(pathOf(callback), { status: "paid" })).status).toBe(204);
  await until(async () => (await poll()).status !== 202);
  expect([await okJson(poll()), await okJson(node.fetch("/checkouts/7"))]).toEqual(["paid", "paid"]);
  await until(async () => (await okJson(node.fetch("/carts/ada"))).items.length === 0);
  expect(notes.read("requested")).toHaveLength(1);
});
