import { beforeAll, describe, expect, test } from "bun:test";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { startServer, useRemote } from "../fixtures/support/cluster.ts";
import { writeFiles } from "../fixtures/support/files.ts";
import { okJson, underLoad } from "../fixtures/support/load.ts";
import { newProject } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";
import { warmBuilds } from "../fixtures/support/warm-build.ts";

const stock = (price, field = "sku") => `//ftl:verb export
export const price = (_: { ${field}: string }) => ${price};
`;

const orders = `import { config, type Int, secret } from "ftl";
import * as stock from "ftl/stock";

const markup = config<Int>("markup", { default: 0 });
const key = secret<string>("key");

//ftl:ingress GET /price
export const price = async () => (await stock.price({ sku: "mug" })) + markup.get();

//ftl:ingress GET /key
export const keyLength = () => key.get().length;
`;

const jobs = `import { callAsync, fsm, start, subscription, topic, transition } from "ftl";

const events = topic<{ id: string }>("events");
subscription(events, "stuck");
const flow = fsm("flow", start(opened), transition(opened, closed));

//ftl:subscribe stuck
//ftl:retry 5 1h
export function handle(_: { id: string }): void { throw new Error("not now"); }
//ftl:verb
export function later(_: { id: string }): void {}
//ftl:verb
export function opened(_: { id: string }): void {}
//ftl:verb
export function closed(_: { id: string }): void {}

//ftl:ingress POST /fill
export async function fill(): Promise<void> {
  await events.publish({ id: "1" });
  await callAsync(later, { id: "1" }, { delay: "1h" });
  await flow.send("1", opened, { id: "1" });
}
`;

// These tests follow one cluster through its life, in order.
let owner;
let node;
let save;
const deploy = ["deploy", "--no-build"];
const price = () => okJson(node.fetch("/price"));
const refusal = async (args) => {
  const { code, stderr } = await owner.run(args);
  expect(code).toBe(1);
  return stderr;
};

beforeAll(async () => {
  owner = await newProject({ "stock/stock.ts": stock(10), "orders/orders.ts": orders, "jobs/jobs.ts": jobs });
  save = warmBuilds(owner);
  await save();
  node = await startServer({ shared: true });
  await useRemote(owner, node);
});

describe("a remote cluster", () => {
  test("refuses a deploy that lacks a secret, even by force, and takes a default until that is set", async () => {
    expect(await refusal([...deploy, "--force", "-e", "prod"])).toContain(
      "has no value; set it with: ftl secret set -e prod orders.key",
    );
    expect(await owner.json(["deployments"])).toEqual([]);
    const profile = join(owner.cwd, ".ftl-project/profiles/prod/profile.json");
    const secretDefaults = { "orders.key": "stand-in" };
    writeFileSync(profile, JSON.stringify({ ...JSON.parse(readFileSync(profile, "utf8")), secretDefaults }));
    expect((await owner.json([...deploy, "--dry-run"])).started).toHaveLength(3);
    expect((await node.fetch("/price")).status).toBe(404);
    await owner.ok(deploy);
    expect([await price(), await okJson(node.fetch("/key"))]).toEqual([10, 8]);
    await owner.ok(["secret", "set", "key"], { stdin: "plain-as-day" });
    expect(await okJson(node.fetch("/key"))).toBe(12);
  });

  test("uploads and restarts nothing for an unchanged deploy", async () => {
    const before = await owner.json(["ps"]);
    expect(await owner.json(deploy)).toMatchObject({ started: [], uploaded: 0 });
    expect(await owner.json(["ps"])).toEqual(before);
  });

  test("checks a value against its running declaration, and passes it on live", async () => {
    await owner.ok(["config", "set", "orders.markup", "1"]);
    expect(await price()).toBe(11);
    const outsider = await newProject();
    await useRemote(outsider, node);
    expect((await outsider.run(["config", "set", "orders.markup", "lots"])).code).toBe(1);
    expect(await outsider.ok(["config", "get", "orders.markup"])).toBe("1\n");
  });

  test("compares and copies its values with a local profile's", async () => {
    const { code, stdout } = await owner.run(["profile", "diff", "default", "prod"]);
    expect([code, stdout.includes("orders.markup"), stdout.includes("plain-as-day")]).toEqual([1, true, false]);
    await owner.ok(["profile", "clone", "prod", "copy"]);
    expect(await owner.json(["profile", "get", "copy"])).toMatchObject({ kind: "local" });
    expect((await owner.run(["profile", "diff", "copy", "prod"])).code).toBe(0);
  });

  test("prints its schema in two forms that compare as the same", async () => {
    const [text, json] = await Promise.all([owner.ok(["schema"]), owner.ok(["schema", "--json"])]);
    writeFiles(owner.cwd, { "old.schema": text, "old.json": json });
    expect(await owner.json(["schema", "diff", "old.schema", "old.json"])).toEqual([]);
  });

  test("switches and rolls back under load, with no failed request", async () => {
    await save({ "stock/stock.ts": stock(20) });
    const stop = underLoad(price, { callers: 2 });
    expect((await owner.json(deploy)).started).toMatchObject([{ module: "stock" }]);
    expect(await price()).toBe(21);
    await owner.ok(["rollback", "stock"]);
    expect(await price()).toBe(11);
    expect((await stop()).failures).toEqual([]);
    const history = await owner.json(["deployments", "stock"]);
    expect(history.map(({ active }) => active)).toEqual([true, false, false]);
    await owner.ok(["rollback", "stock", "--to", history[1].id.slice(6, 14)]);
    expect(await price()).toBe(21);
  });

  test("switches none of a deploy's modules if one throws on load", async () => {
    await save({ "stock/stock.ts": stock(30), "orders/orders.ts": `${orders}throw new Error("no start");` });
    expect(await refusal(deploy)).toMatch(/orders failed to load: Error: no start\n\s+at orders\/orders\.ts:12/);
    expect(await price()).toBe(21);
  });

  test("refuses to break a live caller, and names it", async () => {
    await save({ "stock/stock.ts": stock(30, "code"), "orders/orders.ts": orders.replace("sku:", "code:") });
    expect(await refusal(["kill", "stock"])).toContain("orders uses stock");
    const { code, stdout } = await owner.run(["schema", "diff"]);
    expect([code, stdout]).toEqual([1, expect.stringMatching(/BREAKING +verb stock\.price/)]);
    expect(await refusal(["deploy", "stock"])).toMatch(/orders would break: verb stock\.price.*code[\s\S]*--force/);
    await owner.ok(["deploy"]);
    expect(await price()).toBe(31);
  });

  test("rolls back together modules that neither could alone", async () => {
    expect(await refusal(["rollback", "stock"])).toContain("orders would break");
    await owner.ok(["rollback", "stock", "orders"]);
    expect(await price()).toBe(21);
    await owner.ok(["rollback", "stock", "orders"]);
  });

  test("prefers a typed profile to FTL_ENDPOINT, and tells the public port from the admin port", async () => {
    const env = { FTL_ENDPOINT: node.ingress };
    expect((await owner.run(["ps"], { env })).stderr).toContain("is a node's public port");
    expect(await owner.json(["ps", "-e", "prod"], { env })).toHaveLength(3);
  });

  test("refuses to strand stored events, calls and instances, unless forced", async () => {
    await node.post("/fill", {});
    await node.logged("not now");
    await save({ "jobs/jobs.ts": "//ftl:verb\nexport function later(_: { id: number }): void {}\n" });
    const causes = await refusal(deploy);
    expect(causes).toContain("the subscription jobs.stuck has 1 undelivered event(s)");
    expect(causes).toContain("async calls to jobs.later are waiting, and later could not read them");
    expect(causes).toContain("jobs.flow has 1 running instance(s)");
    expect((await owner.json([...deploy, "--force"])).warnings).toHaveLength(3);
  });

  test("refuses to remove a verb that a suspended invocation has yet to call", async () => {
    const waiting = (then) => `import { agent, BaseAgent, endpoint, sleep } from "ftl";
import * as stock from "ftl/stock";
@agent({ mount: "/waiter" })
export class Waiter extends BaseAgent {
  @endpoint({ post: "/" })
  async wait(): Promise<void> { await sleep("1h"); ${then} }
}`;
    const extra = "//ftl:verb export\nexport const extra = () => 1;\n";
    await save({ "stock/stock.ts": stock(30, "code") + extra, "jobs/jobs.ts": waiting("await stock.extra();") });
    await owner.ok([...deploy, "--force"]);
    await node.fetch("/waiter", { method: "POST", headers: { prefer: "respond-async" } });
    await until(async () => (await owner.ok(["agent", "list"])).includes("suspended"));
    await save({ "stock/stock.ts": stock(30, "code"), "jobs/jobs.ts": waiting("") });
    expect(await refusal(deploy)).toContain("for an unfinished invocation, jobs would break: verb stock.extra");
  });

  test("stops a module, and starts it again by a rollback", async () => {
    await owner.ok(["kill", "orders"]);
    expect((await node.fetch("/price")).status).toBe(404);
    await owner.ok(["rollback", "orders"]);
    expect(await price()).toBe(31);
  });

  test("refuses another realm, and a wrong token", async () => {
    const stranger = await newProject({}, { realm: "other" });
    const env = { FTL_ENDPOINT: node.endpoint, FTL_TOKEN: node.operator.env.FTL_ADMIN_TOKEN };
    expect((await stranger.run(["deploy"], { env })).stderr).toContain("serves the realm demo, not other");
    expect((await owner.run(["ps"], { env: { FTL_TOKEN: "guess" } })).stderr).toContain("does not accept this token");
  });

  test("keeps values encrypted, needs its key to start, and moves them to a new key", async () => {
    await node.stop();
    const dataDir = join(node.operator.cwd, ".ftl/data");
    const stored = readdirSync(dataDir).filter((name) => name.startsWith("store.db"));
    expect(stored.map((name) => readFileSync(join(dataDir, name)).includes("plain-as-day"))).toEqual(
      stored.map(() => false),
    );

    const keyFile = join(dataDir, "cluster.key");
    const old = readFileSync(keyFile, "utf8").trim();
    writeFileSync(keyFile, "");
    expect((await node.operator.run(["serve"])).stderr).toContain("which this node lacks");
    const fresh = "a new key of more than thirty-two characters";
    await (await node.restart({ env: { FTL_CLUSTER_KEY: `${fresh},${old}` } })).stop();
    node = await node.restart({ env: { FTL_CLUSTER_KEY: fresh } });
    expect([await price(), await okJson(node.fetch("/key"))]).toEqual([31, 12]);
  });
});

test("schema diff compares a git ref with the source", async () => {
  const author = await newProject({ "stock/stock.ts": stock(1) });
  const git = (...args) =>
    Bun.spawnSync(["git", "-c", "user.name=a", "-c", "user.email=a@example.com", ...args], {
      cwd: author.cwd,
      env: author.env,
    });
  for (const args of [["init"], ["add", "."], ["commit", "-m", "first"]]) git(...args);
  writeFiles(author.cwd, { "stock/stock.ts": stock(1, "sku?") });
  const changes = await author.json(["schema", "diff", "HEAD"]);
  expect(changes).toMatchObject([{ breaking: false, description: expect.stringContaining("sku") }]);
  expect((await author.run(["schema", "diff", "--", "--output=x"])).stderr).toContain(
    "is not a file, a profile or a git ref",
  );
});
