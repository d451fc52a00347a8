import { afterAll, beforeAll, expect, test } from "bun:test";
import { user } from "../fixtures/support/binary.ts";
import { useRemote } from "../fixtures/support/cluster.ts";
import { diary } from "../fixtures/support/diary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { freshDatabase, query } from "../fixtures/support/postgres.ts";
import { warmBuilds } from "../fixtures/support/warm-build.ts";

const notes = diary();
const keys = { old: "the first key of over thirty-two characters", fresh: "a later key of over thirty-two characters" };
const source = `import { config, type Int, secret } from "ftl";
import { note } from "../lib/diary";
const maxKg = config<Int>("maxKg", { default: 30 });
const token = secret<string>("token");
//ftl:verb
export const limit = () => maxKg.get();
//ftl:verb
export const tokenLength = () => token.get().length;
//ftl:verb
export async function remind(text: string): Promise<void> { note("reminded", text); }`;

// These tests follow one store from SQLite to PostgreSQL, and through its mishaps there, in order.
let owner;
let database;
let node;
let id;
const operator = user(tempDir());
const serve = (key, args = []) =>
  startNode(operator, {
    args: ["serve", ...args],
    env: { FTL_DATABASE: database, FTL_CLUSTER_KEY: key },
    shared: true,
  });
const at = ({ endpoint }) => ({ env: { FTL_ENDPOINT: endpoint } });
const metrics = async () => (await fetch(`${node.endpoint}/metrics`)).text();

beforeAll(async () => {
  [owner, database] = await Promise.all([newProject({ ...notes.files, "app/app.ts": source }), freshDatabase()]);
  await warmBuilds(owner)();
});

afterAll(() => node?.kill());

test("a SQLite node is backed up while it runs, and from its folder once it has stopped", async () => {
  const local = await startNode(owner, { args: ["serve"], env: { FTL_CLUSTER_KEY: keys.old } });
  await local.logged("store: SQLite in");
  await useRemote(owner, local);
  await owner.ok(["secret", "set", "app.token"], { stdin: "hush" });
  await owner.ok(["config", "set", "app.maxKg", "5"]);
  await owner.ok(["deploy", "--no-build"]);
  const tomorrow = new Date(Date.now() + 86_400_000).toISOString();
  ({ id } = await owner.json(["call", "app.remind", "'milk'", "--async", "--at", tomorrow]));
  const [waiting] = await owner.json(["async", "list"]);
  expect(Date.parse(waiting.dueAt) / 1000).toBeCloseTo(Date.parse(tomorrow) / 1000, -2);
  const { tables } = await owner.json(["backup", "live.backup"]);
  expect(tables).toMatchObject({ deployments: 1, mailboxes: 1, messages: 1 });
  expect((await owner.run(["backup", "live.backup"])).stderr).toContain("Replace live.backup?");
  expect((await owner.run(["backup", "app"])).stderr).toContain("app is a folder");
  await local.kill();
  expect((await owner.run(["backup", "none.backup"])).stderr).toContain("no node answers");
  const env = { FTL_ENDPOINT: local.endpoint, FTL_DATABASE: database };
  const stopped = await owner.json(["backup", "stopped.backup", "--data-dir", ".ftl/data"], { env });
  expect(stopped.tables).toMatchObject({ messages: 1 });
});

test("of two nodes with different keys on an empty database, the second warns", async () => {
  const first = await serve(keys.fresh);
  const second = await serve(keys.old);
  await first.fetch("/nowhere");
  await Promise.all([first.stop(), second.stop()]);
  expect(first.log()).not.toContain("lacks");
  expect(second.log()).toMatch(/before this one encrypts with the cluster key \w{8}, which this node lacks/);
});

test("code and waiting work go on in that database, though it holds traces, with no project", async () => {
  expect(await query(database, "select from ftl_records where space = 'traces'")).not.toHaveLength(0);
  const restored = await owner.run(["restore", "live.backup"], { env: { FTL_DATABASE: database } });
  expect([restored.code, restored.stderr]).toEqual([0, expect.stringContaining("lacks the cluster key")]);
  node = await serve(keys.old);
  await operator.ok(["async", "retry", id], at(node));
  expect(await notes.wait("reminded")).toEqual(["milk"]);
  expect((await operator.json(["backup", "again.backup"], at(node))).tables).toMatchObject({ deployments: 1 });
});

test("an outage is told as the node's, and shows in the metrics", async () => {
  const name = new URL(database).pathname.slice(1);
  const server = (text) => query(database.replace(name, "postgres"), text);
  expect(await metrics()).toContain("ftl_store_up 1");
  await server(`alter database ${name} allow_connections false`);
  try {
    await server(`select pg_terminate_backend(pid, 5000) from pg_stat_activity where datname = '${name}'`);
    const { stderr } = await operator.run(["deployments"], at(node));
    expect(stderr).toContain("the node is up, but its database is unavailable");
    expect(await metrics()).toContain("ftl_store_up 0");
  } finally {
    await server(`alter database ${name} allow_connections true`);
  }
});

test("a node keeps its values when another moves them to a key that it lacks", async () => {
  await (await serve(`${keys.fresh},${keys.old}`)).stop();
  await node.logged("which this node lacks; it keeps the value that it last read");
  expect([await node.call("app.limit"), await node.call("app.tokenLength")]).toEqual([5, 4]);
  expect(await metrics()).toContain("ftl_settings_unreadable 2");
});

test("with its key lost, a node starts when told so, and no default stands in for a value until it is set", async () => {
  await node.stop();
  const refused = await operator.run(["serve"], { env: { FTL_DATABASE: database, FTL_CLUSTER_KEY: keys.old } });
  const [, lost] = /--lost-key-id (\w+)/.exec(refused.stderr);
  node = await serve(keys.old, ["--lost-key-id", lost]);
  await expect(node.call("app.limit")).rejects.toThrow(`config app.maxKg is encrypted under the cluster key ${lost}`);
  await useRemote(owner, node, "moved");
  await owner.ok(["secret", "set", "app.token"], { stdin: "hush again" });
  await owner.ok(["config", "unset", "app.maxKg"]);
  expect([await node.call("app.limit"), await node.call("app.tokenLength")]).toEqual([30, 10]);
});

test("ftl dev asks before it takes over a database with a running node or a deployed release", async () => {
  await owner.ok(["deploy", "--no-build"]);
  const env = { FTL_DATABASE: database, FTL_CLUSTER_KEY: keys.old };
  const args = ["dev", "-L"];
  const refusal = async () => (await owner.run(args, { env })).stderr;
  expect(await refusal()).toMatch(/1 running node\(s\), on .*--yes/s);
  await node.stop();
  expect(await refusal()).toContain("has a release that ftl deploy made");
  const agreed = await startNode(owner, { args: [...args, "--yes"], env, ready: false });
  await agreed.logged("building");
  await agreed.stop();
  await (await startNode(owner, { args, env, ready: false })).logged("building");
});
