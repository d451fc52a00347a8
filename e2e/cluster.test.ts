// The signed shop on three nodes. Each test leaves the cluster as the next expects it.
// That no fault loses or reorders work is shown by faults/trial.test.ts.
import { afterAll, beforeAll, expect, test } from "bun:test";
import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { agentsOn } from "../fixtures/support/agents.ts";
import { user } from "../fixtures/support/binary.ts";
import { startServer, useRemote } from "../fixtures/support/cluster.ts";
import { diary } from "../fixtures/support/diary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { okJson, underLoad } from "../fixtures/support/load.ts";
import { newProject } from "../fixtures/support/node.ts";
import { freshDatabase } from "../fixtures/support/postgres.ts";
import { until } from "../fixtures/support/wait.ts";

const audit = `import { callAsync, config, subscription } from "ftl";
import * as orders from "ftl/orders";
import { note, noted } from "../lib/diary";
const label = config<string>("label", { default: "none" });
subscription(orders.placed, "ledger", { from: "beginning" });
//ftl:subscribe ledger
export function record(order: orders.Order): void { note("order", order.id); }
//ftl:cron 1s
export function tick(): void { note("tick", Math.floor(Date.now() / 1000)); }
//ftl:ingress GET /label
export const current = () => label.get();
//ftl:ingress POST /jobs/{name}
export async function enqueue({ name }: { name: string }): Promise<string> { return callAsync(job, name); }
//ftl:verb
export async function job(name: string): Promise<void> {
  note(name, Date.now());
  if (noted(name) === 1) await Bun.sleep(600_000);
}`;

const notes = diary();
const basket = { email: "ada@example.com", items: [{ sku: "mug", quantity: 1 }] };
const payer = { customer: "ada", email: basket.email };
let first;
let second;
let nodes;
let checkout;

beforeAll(async () => {
  const key = join(tempDir(), "ci");
  const signing = { FTL_INTEGRITY_PRIVATE_KEY_PATH: `${key}.key` };
  first = await newProject({ "audit/audit.ts": audit, ...notes.files }, { template: "shop", env: signing });
  await first.ok(["integrity", "keygen", key]);
  const env = {
    FTL_DATABASE: await freshDatabase(),
    FTL_CLUSTER_KEY: "a cluster key of thirty-two characters",
    FTL_INTEGRITY_PUBLIC_KEY_PATH: `${key}.pub`,
  };
  nodes = await Promise.all([1, 2, 3].map(() => startServer({ env, shared: true })));
  await first.ok(["build"]);
  await useRemote(first, nodes[0]);

  second = user(tempDir(), { home: first.home, env: signing });
  cpSync(first.cwd, second.cwd, { recursive: true });
  const edited = (path, from, to) => ({ [path]: readFileSync(join(first.cwd, path), "utf8").replace(from, to) });
  writeFiles(second.cwd, {
    ...edited("catalog/products.ts", "1400", "1500"),
    ...edited("orders/checkout.ts", "const cart =", 'if (customer) return "declined";\n    const cart ='),
  });
  await second.ok(["build"]);
  await useRemote(second, nodes[1], "other");
});

afterAll(() => Promise.all(nodes.map((node) => node.kill())));

const onAll = (probe) => Promise.all(nodes.map((node) => until(() => probe(node))));
const total = async (node) => (await okJson(node.post("/quotes", basket))).total;
const deploy = (owner) => owner.ok(["deploy", "--no-build"]);

test("of two deploys at once through two nodes, each applies whole", async () => {
  await Promise.all([first, second].map(deploy));
  const history = await first.json(["deployments"]);
  const replaced = history.filter(({ active }) => !active).map(({ module }) => module);
  expect(replaced).toEqual(expect.arrayContaining(["catalog", "orders"]));
  await until(async () => new Set(await onAll(total)).size === 1);
  // The versions differ in two modules, so a mix of them would differ from the first in one.
  const { started } = await first.json(["deploy", "--no-build"]);
  expect([0, 2]).toContain(started.length);
  await onAll(async (node) => (await total(node)) === 1890);
});

test("a value that is set through one node reaches them all, and needs the cluster key", async () => {
  await first.ok(["config", "set", "audit.label", "live"]);
  await onAll(async (node) => (await okJson(node.fetch("/label"))) === "live");

  await useRemote(first, await startServer({ env: { FTL_DATABASE: await freshDatabase() } }), "keyless");
  expect((await first.run(["config", "set", "x", "1"])).stderr).toContain("set FTL_CLUSTER_KEY on every node");
});

test("a redeploy under load reaches every node, fails no request, and repeats no tick", async () => {
  const suspending = nodes[1];
  await okJson(suspending.post("/carts/ada/items", { sku: "mug", quantity: 2 }));
  const init = { method: "POST", body: JSON.stringify(payer), headers: { prefer: "respond-async" } };
  checkout = (await suspending.fetch("/checkouts/7/pay", init)).headers.get("location");
  await agentsOn(suspending).reaches("suspended", "orders.Checkout", "7");

  const ticked = notes.read("tick").length;
  const acknowledged = [];
  let turn = 0;
  async function order() {
    // A shopper's pace, which leaves the processor to the cluster.
    await Bun.sleep(40);
    acknowledged.push((await okJson(nodes[turn++ % nodes.length].post("/orders", basket))).id);
  }
  const stop = underLoad(order, { callers: 3 });
  await deploy(second);
  await onAll(async (node) => (await total(node)) === 1990);
  expect((await stop()).failures).toEqual([]);
  await until(() => new Set(acknowledged).isSubsetOf(new Set(notes.read("order"))), "every order's event");
  await until(async () => (await okJson(nodes[2].fetch(`/orders/${acknowledged.at(-1)}`))).payment === "paid");

  // With no fault a tick is delivered once, so more runs than seconds would mean that two nodes scheduled one.
  const ticks = (await notes.wait("tick", ticked + 4)).slice(ticked);
  expect(ticks.length).toBeLessThanOrEqual(Math.max(...ticks) - Math.min(...ticks) + 2);
});

test("the work of a killed node and of a paused one moves within 10 s, and uses no attempt", async () => {
  const [, killed, paused] = nodes;
  // Work starts on the node that stored it.
  await Promise.all([okJson(killed.post("/jobs/killed", {})), okJson(paused.post("/jobs/paused", {}))]);
  await Promise.all([notes.wait("killed"), notes.wait("paused")]);
  process.kill(paused.pid, "SIGSTOP");
  await killed.kill();
  const lostAt = Date.now();
  for (const job of ["killed", "paused"]) expect((await notes.wait(job, 2))[1] - lostAt).toBeWithin(0, 10_000);
  process.kill(paused.pid, "SIGCONT");
  await until(() => okJson(paused.post("/orders", basket)));
});

test("a checkout outlives the redeploy and its node, and ends on the code that began it", async () => {
  const [node] = nodes;
  const pathOf = (url) => new URL(url, node.ingress).pathname;
  const poll = () => node.fetch(pathOf(checkout));
  expect([await okJson(node.post("/checkouts/8/pay", payer)), (await poll()).status]).toEqual(["declined", 202]);

  const [{ webhooks }] = (await agentsOn(node).get("orders.Checkout", "7")).invocations;
  expect((await node.post(pathOf(webhooks[0]), { status: "paid" })).status).toBe(204);
  await until(async () => (await poll()).status !== 202);
  expect([await okJson(poll()), await okJson(node.fetch("/checkouts/7"))]).toEqual(["paid", "paid"]);
  await until(async () => (await okJson(node.fetch("/carts/ada"))).items.length === 0);
  const logs = nodes.map(({ log }) => log()).join("");
  expect(logs.match(/payment requested.*/g)).toEqual([expect.stringContaining('"amount":3290')]);
});
