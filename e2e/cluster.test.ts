import { expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { startServer, useRemote } from "../fixtures/support/cluster.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { okJson, underLoad } from "../fixtures/support/load.ts";
import { newProject } from "../fixtures/support/node.ts";
import { embeddedServer, freshDatabase, query } from "../fixtures/support/postgres.ts";
import { until } from "../fixtures/support/wait.ts";

// It writes to a file, not to the log, so that a node's death loses none of the record.
const audit = (file) => `import { appendFileSync } from "node:fs";
import { config, subscription } from "ftl";
import * as orders from "ftl/orders";

const label = config<string>("label", { default: "none" });
subscription(orders.placed, "ledger", { from: "beginning" });

//ftl:subscribe ledger
export function record(order: orders.Order): void {
  appendFileSync(${JSON.stringify(file)}, "order " + order.id + "\\n");
}

//ftl:cron 1s
export function tick(): void {
  appendFileSync(${JSON.stringify(file)}, "tick " + Date.now() + "\\n");
}

//ftl:ingress GET /label
export const current = () => label.get();
`;

test("three nodes serve the signed shop through a redeploy, a kill, a pause and a database restart", async () => {
  const ledger = join(tempDir({ ledger: "" }), "ledger");
  const entries = (kind) =>
    [...readFileSync(ledger, "utf8").matchAll(new RegExp(`^${kind} (.*)`, "gm"))].map(([, value]) => value);
  const key = join(tempDir(), "ci");
  const owner = await newProject(
    { "audit/audit.ts": audit(ledger) },
    { template: "shop", env: { FTL_INTEGRITY_PRIVATE_KEY_PATH: `${key}.key` } },
  );
  await owner.ok(["integrity", "keygen", key]);
  const [postgres] = await Promise.all([embeddedServer(), owner.ok(["build"])]);
  const env = {
    FTL_DATABASE: await postgres.freshDatabase(),
    FTL_CLUSTER_KEY: "a cluster key of thirty-two characters",
    FTL_INTEGRITY_PUBLIC_KEY_PATH: `${key}.pub`,
  };
  const nodes = await Promise.all([1, 2, 3].map(() => startServer({ env })));
  const [survivor, killed, paused] = nodes;
  const onAll = (probe) => Promise.all(nodes.map((node) => until(() => probe(node))));
  const basket = { email: "ada@example.com", items: [{ sku: "mug", quantity: 1 }] };
  const total = async (node) => (await okJson(node.post("/quotes", basket))).total;

  await useRemote(owner, survivor);
  await owner.ok(["deploy", "--no-build"]);
  await owner.ok(["config", "set", "audit.label", "live"]);
  await onAll(async (node) => (await okJson(node.fetch("/label"))) === "live");

  const products = "catalog/products.ts";
  writeFiles(owner.cwd, { [products]: readFileSync(join(owner.cwd, products), "utf8").replace("1400", "1500") });
  await owner.ok(["build"]);

  const acknowledged = [];
  let reachable = nodes;
  let turn = 0;
  const order = async () => {
    const { ingress } = reachable[turn++ % reachable.length];
    // A shopper's pace, which leaves the two cores to the cluster.
    await Bun.sleep(40);
    const init = { method: "POST", body: JSON.stringify(basket), signal: AbortSignal.timeout(20_000) };
    acknowledged.push((await okJson(fetch(`${ingress}/orders`, init))).id);
  };
  const more = (count, target = acknowledged.length + count) => until(() => acknowledged.length >= target);

  let stop = underLoad(order, { callers: 4 });
  await owner.ok(["deploy", "--no-build"]);
  await onAll(async (node) => (await total(node)) === 1990);
  await until(() => entries("tick").length >= 4);
  expect((await stop()).failures).toEqual([]);
  // With no fault a tick is delivered once, so more runs than seconds would mean that two nodes scheduled one.
  const ticks = entries("tick").map((time) => Math.floor(Number(time) / 1000));
  expect(ticks.length).toBeLessThanOrEqual(Math.max(...ticks) - Math.min(...ticks) + 2);

  stop = underLoad(() => order().catch(() => {}), { callers: 4 });
  await more(10);
  await killed.kill();
  process.kill(paused.pid, "SIGSTOP");
  reachable = [survivor];
  const sessions = () => query(env.FTL_DATABASE, "select id from ftl_sessions where expires_at > now()");
  await until(async () => (await sessions()).length === 1, "the leases to run out");
  await more(10);
  process.kill(paused.pid, "SIGCONT");
  reachable = [survivor, paused];
  await more(10);
  await postgres.stop();
  await postgres.start();
  await more(20);
  await stop();

  const ticked = entries("tick").length;
  await until(() => new Set(acknowledged).isSubsetOf(new Set(entries("order"))), "every acknowledged order's event");
  for (const id of acknowledged)
    await until(async () => (await okJson(paused.fetch(`/orders/${id}`))).payment === "paid");
  await until(() => entries("tick").length > ticked);
  // Each of the three faults may cut one delivery off, which is then made again.
  const all = entries("tick").map((time) => Math.floor(Number(time) / 1000));
  expect(all.length - new Set(all).size).toBeLessThanOrEqual(3 + 3);
}, 120_000);

test("of two deploys at once, each applies whole", async () => {
  const versioned = (version) =>
    Object.fromEntries(
      ["a", "b"].map((name) => [`${name}/v.ts`, `//ftl:ingress GET /${name}\nexport const v = () => ${version};\n`]),
    );
  const env = { FTL_DATABASE: await freshDatabase() };
  const teams = await Promise.all(
    [1, 2].map(async (version) => {
      const [owner, node] = await Promise.all([newProject(versioned(version)), startServer({ env })]);
      await Promise.all([owner.ok(["build"]), useRemote(owner, node)]);
      return { owner, node };
    }),
  );
  await Promise.all(teams.map(({ owner }) => owner.ok(["deploy", "--no-build"])));
  const history = await teams[0].owner.json(["deployments"]);
  expect(history.map(({ active }) => active)).toEqual([true, true, false, false]);
  await until(async () => {
    const answers = await Promise.all(
      teams.flatMap(({ node }) => ["/a", "/b"].map((path) => okJson(node.fetch(path)))),
    );
    return new Set(answers).size === 1;
  });
  expect((await teams[0].owner.run(["config", "set", "x", "1"])).stderr).toContain("set FTL_CLUSTER_KEY on every node");
});
