import { expect, test } from "bun:test";
import { createHmac } from "node:crypto";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { commitAll, git } from "../fixtures/support/git.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";

const probe = {
  "probe/ftl.toml": `module = "probe"
files = ["note.txt"]
config.limit = 1
env.MODE = "plain"
[presets.fancy]
env.MODE = "fancy"
files = [{ source = "fancy.txt", path = "note.txt" }]`,
  "probe/note.txt": "plain note",
  "probe/fancy.txt": "fancy note",
  "probe/probe.ts": `import { config, file, type Int, log, secret } from "ftl";
const limit = config<Int>("limit", { default: 0 });
const token = secret<string>("token");
let builds = 0;
const client = token.map((text) => ({ size: text.length, build: ++builds }));

//ftl:verb
export function state() {
  const inherited = Object.keys(process.env).filter((name) => /^FTL_(SECRET|CONFIG)/.test(name));
  return { limit: limit.get(), pid: process.pid, mode: process.env.MODE, note: file("note.txt").text(), inherited };
}
//ftl:verb
export function connect() {
  return client.get();
}
//ftl:verb
export function leak(): void {
  log.info("leaking", { token: token.get() });
  console.log(token.get());
  throw new Error("refused " + token.get());
}`,
  "other/other.ts": `import { secret } from "ftl";
const token = secret<string>("token", { default: "none" });
//ftl:verb
export function read(): string {
  return token.get();
}`,
};

test("a running module follows its own config and secrets, with its preset applied", async () => {
  const owner = await newProject(probe, { env: { FTL_SECRET_UNRELATED: "x" } });
  const node = await startNode(owner, { args: ["dev", "-P", "fancy"] });
  const first = await node.call("probe.state");
  expect(first).toMatchObject({ limit: 1, mode: "fancy", note: "fancy note", inherited: [] });
  await expect(node.call("probe.connect")).rejects.toThrow("ftl secret set probe.token");

  await owner.ok(["secret", "set", "probe.token"], { stdin: "first-line\nsecond-line\n" });
  expect(await until(() => node.call("probe.connect"))).toEqual({ size: 23, build: 1 });
  expect(await node.call("other.read")).toBe("none");

  for (const [key, limit] of Object.entries({ limit: 2, "probe.limit": 3 })) {
    await owner.ok(["config", "set", key, String(limit)]);
    await until(async () => (await node.call("probe.state")).limit === limit);
  }
  expect((await owner.run(["config", "set", "probe.limit", "many"])).stderr).toContain("expected Int");
  expect((await node.call("probe.connect")).build).toBe(1);

  const { stderr } = await owner.run(["call", "probe.leak"]);
  expect(stderr).toContain("refused [redacted]");
  await node.logged("leaking");
  await node.logged('"message":"[redacted]');
  expect(stderr + node.log()).not.toMatch(/first-line|second-line/);

  await owner.ok(["secret", "set", "probe.token"], { stdin: "short" });
  await until(async () => (await node.call("probe.connect")).size === 5);
  expect([(await node.call("probe.connect")).build, (await node.call("probe.state")).pid]).toEqual([2, first.pid]);

  expect((await owner.run(["secret", "unset", "probe.token"])).stderr).toContain("in use by the module probe");
  await owner.ok(["config", "unset", "probe.limit"]);
  await owner.ok(["secret", "set", "token"], { stdin: "global" });
  await owner.ok(["secret", "unset", "probe.token"]);
  expect((await owner.run(["secret", "unset", "token"])).stderr).toMatch(/by the module probe, with.*--yes/s);

  // The new node never learns the secret that leaked, so the trace must have been stored without it.
  await node.stop();
  const restarted = await startNode(owner, { args: ["dev", "-P", "fancy"] });
  const { requestId } = JSON.parse(/^.*leaking.*$/m.exec(node.log())[0]);
  const trace = await owner.ok(["trace", requestId, "--json"]);
  expect(trace).toContain("refused [redacted]");
  expect([trace, ...contentsOf(join(owner.cwd, ".ftl"))].filter((text) => text.includes("first-line"))).toEqual([]);
  await owner.ok(["secret", "unset", "token", "--yes"]);
  await until(async () => (await restarted.call("other.read")) === "none");
});

test("two users share the shop and a secret that is in no file, log or command line", async () => {
  const [key, nextKey] = [crypto.randomUUID(), crypto.randomUUID()];
  const alice = await newProject({}, { template: "shop" });
  await alice.ok(["secret", "set", "payments.gatewayKey"], { stdin: key });
  git(alice.cwd, "init", "-q");
  commitAll(alice.cwd);
  const bob = user(tempDir());
  git(bob.cwd, "clone", "-q", alice.cwd, ".");
  await alice.ok(["secret", "key", "add", (await bob.ok(["secret", "key", "show"])).trim()]);
  commitAll(alice.cwd);
  git(bob.cwd, "pull", "-q");

  const node = await startNode(bob);
  expect(await signsWith(node, key)).toBe(true);

  await alice.ok(["secret", "set", "payments.gatewayKey"], { stdin: nextKey });
  commitAll(alice.cwd);
  git(bob.cwd, "pull", "-q");
  await until(() => signsWith(node, nextKey));

  const commandLines = Bun.spawnSync(["ps", "-Aww", "-o", "ppid=,args="]).stdout.toString().split("\n");
  const runners = commandLines.filter((line) => Number.parseInt(line, 10) === node.pid);
  expect(runners.length).toBeGreaterThanOrEqual(4);
  const files = [alice.cwd, alice.home, bob.cwd, bob.home].flatMap(contentsOf);
  const places = [...runners, git(bob.cwd, "log", "-p"), node.log(), ...files];
  expect(places.filter((place) => place.includes(key) || place.includes(nextKey))).toHaveLength(0);
});

/** Whether the shop's gateway signs the receipt of a new payment with `key`. */
async function signsWith(node, key) {
  const order = crypto.randomUUID();
  const receipts = () => node.log().match(/(?<="receipt":")\w+/g) ?? [];
  const before = receipts().length;
  await node.call("payments.begin", { order, amount: 100 });
  const receipt = await until(() => receipts()[before]);
  return createHmac("sha256", key).update(`${order}:100`).digest("hex").startsWith(receipt);
}

function contentsOf(dir) {
  const files = readdirSync(dir, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
  return files.map((entry) => readFileSync(join(entry.parentPath, entry.name)));
}
