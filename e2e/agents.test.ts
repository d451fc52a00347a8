import { beforeAll, expect, test } from "bun:test";
import { agentsOn } from "../fixtures/support/agents.ts";
import { diary } from "../fixtures/support/diary.ts";
import { writeFiles } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";

const files = {
  "app/ftl.toml": `module = "app"
language = "typescript"
env = { TIER = "module", DROPPED = "x" }
config = { label = "module" }
[agents.Tally]
env = { TIER = "agent" }
envMergeMode = "replace"
config = { label = "agent" }`,
  "app/tally.ts": `import { agent, BaseAgent, callContext, config, endpoint, FtlError, type Int, readOnly, sleep } from "ftl";
import { note, noted } from "../lib/diary";
const label = config<string>("label");
@agent({ mount: "/tally/{id}", export: true })
export class Tally extends BaseAgent {
  private count = 0;
  private junk: unknown;
  constructor(readonly id: string) { super(); }
  @endpoint({ post: "/add" })
  async add(by: Int = 1): Promise<Int> { const before = this.count; await Bun.sleep(1); return (this.count = before + by); }
  @endpoint({ get: "/" })
  @readOnly()
  value(): Int { return this.count; }
  @endpoint({ post: "/spoil" })
  async spoil(how: string): Promise<void> {
    this.count = -1;
    if (how === "throw") throw new FtlError("aborted", "spoilt");
    if (how === "sleep") await sleep("3 days");
    this.junk = how === "big" ? "x".repeat(2 ** 20) : () => {};
  }
  @endpoint({ post: "/linger" })
  async linger(): Promise<void> {
    note("lingering");
    while (noted("left") === 0) await Bun.sleep(5);
    this.count = 9;
  }
  flaky(): void { if (noted("mended") === 0) throw new Error("not yet"); this.count = 100; }
  async nap(): Promise<void> { this.count = 50; await sleep("1h"); }
  async relay(path: string[]): Promise<string> {
    return path[0] === undefined ? this.id : Tally.get(path[0]).relay(path.slice(1));
  }
  async meet(other: string): Promise<Int> {
    note("met");
    while (noted("met") < 2) await Bun.sleep(5);
    return Tally.get(other).add();
  }
  settings(): string[] { return [this.env.TIER ?? "", this.env.DROPPED ?? "none", label.get()]; }
  async remember(): Promise<void> { note("tenant", callContext.get("x-tenant")); }
}
@agent({ phantom: true })
export class Ghost extends BaseAgent {
  private calls = 0;
  async haunt(): Promise<Int> { note("ghost"); while (noted("ghost") < 3) await Bun.sleep(5); return ++this.calls; }
  settings(): string[] { return [this.env.TIER ?? "", label.get()]; }
}
@agent()
export class Room extends BaseAgent {
  static fieldMigrations = [(saved: { calls: number }) => ({ visits: saved.calls, calls: undefined })];
  private visits = 0;
  constructor(readonly labels: Record<string, string>, readonly floor: Int) { super(); }
  visit(): Int { return ++this.visits; }
}`,
  "other/other.ts": `import { callContext, type Int } from "ftl";
import { Tally } from "ftl/app";
//ftl:verb
export async function viaClient(): Promise<Int> {
  callContext.set("x-tenant", "acme");
  await Tally.get("client").remember.trigger();
  await Tally.get("client").add.schedule(new Date(Date.now() + 300), 10);
  await Tally.get("client").add.trigger(1);
  return Tally.get("client").add(2);
}`,
};

let notes;
let owner;
let node;
let agents;
beforeAll(async () => {
  notes = diary();
  owner = await newProject({ ...files, ...notes.files });
  node = await startNode(owner, { shared: true });
  agents = agentsOn(node);
});

const post = (path, body, headers) => node.fetch(path, { method: "POST", body: JSON.stringify(body), headers });
const value = (id) => agents.call("app.Tally.value", id);

test("runs one invocation at a time", async () => {
  const results = await Promise.all(Array.from({ length: 30 }, () => agents.call("app.Tally.add", "serial")));
  expect(results.toSorted((a, b) => a - b)).toEqual(results.map((_, n) => n + 1));
});

test("the order of a key's members does not matter", async () => {
  await agents.call("app.Room.visit", '[{"a":"1","b":"2"},3]');
  expect(await agents.call("app.Room.visit", '[{"b":"2","a":"1"},3]')).toBe(2);
  expect(await agents.call("app.Room.visit", '[{"b":"2","a":"1"},4]')).toBe(1);
});

test.each([
  ["throw", 409, "spoilt"],
  ["big", 429, "the limit is 1 MiB"],
])("an invocation that fails (%s) keeps the old state", async (how, status, message) => {
  await agents.call("app.Tally.add", how, { by: 7 });
  const response = await post(`/tally/${how}/spoil`, { how });
  expect([response.status, (await response.json()).message]).toEqual([status, expect.stringContaining(message)]);
  expect(await agents.call("app.Tally.add", how)).toBe(8);
});

test.each([
  ["function", "Tally.junk cannot be saved"],
  ["sleep", "give milliseconds"],
])("a bug in the code (%s) is logged and shown to an operator, but not to a client", async (how, message) => {
  await agents.call("app.Tally.add", how, { by: 7 });
  const response = await post(`/tally/${how}/spoil`, { how });
  const hidden = expect.stringMatching(/^internal error; request id \S+$/);
  expect([response.status, (await response.json()).message]).toEqual([500, hidden]);
  await node.logged(message);
  await expect(agents.call("app.Tally.spoil", how, { how })).rejects.toThrow(message);
  expect(await agents.call("app.Tally.add", how)).toBe(8);
});

test("a new instance counts as migrated, and its module cannot be killed unasked", async () => {
  expect(await agents.call("app.Room.visit", "[{},1]")).toBe(1);
  expect(JSON.parse((await agents.get("app.Room", "[{},1]")).state).migrated).toBe(1);
  const { stderr } = await owner.run(["kill", "app"]);
  expect(stderr).toMatch(/stored instances? of app.Room would be out of reach/);
});

test("an idempotency key gives the first result, also to a caller that polls", async () => {
  const add = (by, more) => post("/tally/once/add", { by }, { "idempotency-key": "k", ...more });
  const replies = await Promise.all([5, 5, 5].map(async (by) => (await add(by)).json()));
  const accepted = await add(9, { prefer: "respond-async" });
  const polled = await fetch(new URL(accepted.headers.get("location"), node.ingress));
  expect([replies, accepted.status, await polled.json(), await value("once")]).toEqual([[5, 5, 5], 202, 5, 5]);
});

test("a caller that leaves does not cancel the invocation", async () => {
  const leaving = new AbortController();
  const reply = node.fetch("/tally/left/linger", { method: "POST", signal: leaving.signal }).catch(({ name }) => name);
  await notes.wait("lingering");
  leaving.abort();
  expect([await reply, await value("left")]).toEqual(["AbortError", 0]);
  notes.write("left");
  expect(await agents.call("app.Tally.add", "left")).toBe(10);
});

test("another module calls, triggers and schedules, and its call context goes along", async () => {
  expect([3, 13]).toContain(await node.call("other.viaClient"));
  expect(await notes.wait("tenant")).toEqual(["acme"]);
  await until(async () => (await value("client")) === 13);
});

test("phantom agents run in parallel, and nothing of them is stored", async () => {
  expect(await Promise.all([1, 2, 3].map(() => agents.call("app.Ghost.haunt", "")))).toEqual([1, 1, 1]);
  await agents.trigger("app.Ghost.haunt", "");
  await notes.wait("ghost", 4);
  await until(async () => !(await agents.rpc("ListAgents", { agent: "app.Ghost" })).agents);
});

test("an agent has its own env and config", async () => {
  expect(await agents.call("app.Tally.settings", "x")).toEqual(["agent", "none", "agent"]);
  expect(await agents.call("app.Ghost.settings", "")).toEqual(["module", "module"]);
});

test("a cycle of waiting calls fails at once and is shown, and the agents live on", async () => {
  const cycle = 'app.Tally("c") -> app.Tally("a") -> app.Tally("b") -> app.Tally("c")';
  await expect(agents.call("app.Tally.relay", "a", { path: ["b", "c", "a"] })).rejects.toThrow(cycle);
  await expect(agents.call("app.Tally.relay", "a", { path: ["a"] })).rejects.toThrow("would wait for each other");
  expect(await agents.call("app.Tally.relay", "a", { path: ["b", "c"] })).toBe("c");
});

test("a cycle that two requests make together is broken too", async () => {
  const meet = (key, other) => agents.call("app.Tally.meet", key, { other });
  const results = await Promise.allSettled([meet("left", "right"), meet("right", "left")]);
  expect(results.map(({ reason }) => reason?.message).join()).toContain("would wait for each other");
});

test("a triggered invocation that fails is listed, and can be retried", async () => {
  const id = await agents.trigger("app.Tally.flaky", "flaky");
  const failed = await until(async () => (await owner.json(["async", "list", "--failed"]))[0]);
  expect(failed).toMatchObject({ id, verb: "app.Tally.flaky", error: "not yet" });
  expect(node.log()).not.toContain("sourcemap");
  notes.write("mended");
  await owner.ok(["async", "retry", id]);
  await until(async () => (await value("flaky")) === 100);
  expect(await owner.json(["async", "list"])).toEqual([]);
});

test("ftl agent calls, shows, cancels and deletes", async () => {
  expect(await owner.ok(["agent", "call", "app.Tally.add", "7", "{by: 3}"])).toBe("3\n");
  const napping = agents.call("app.Tally.nap", "7").catch((error) => error.code);
  await agents.reaches("suspended", "app.Tally", "7");
  const queued = await agents.trigger("app.Tally.add", "7", { by: 1000 });
  await agents.trigger("app.Tally.add", "7", { by: 1 });
  expect(await value("7")).toBe(3);
  expect(await owner.json(["agent", "get", "app.Tally", "7"])).toMatchObject({
    key: '["7"]',
    fields: { count: 3 },
    invocations: [
      { method: "nap", status: "suspended", waitingFor: ["sleep"], until: expect.any(String) },
      { id: queued, args: { by: 1000 } },
      {},
    ],
  });
  const [{ until: end, createdAt }] = (await agents.get("app.Tally", "7")).invocations;
  expect(Math.round((Date.parse(end) - Date.parse(createdAt)) / 600_000)).toBe(6);
  expect(await owner.ok(["agent", "list", "app.Tally"])).toMatch(/\["7"\] +suspended +3/);
  expect((await owner.run(["agent", "delete", "app.Tally", "7"])).stderr).toContain("3 unfinished");

  const cancel = (id) => owner.run(["agent", "cancel", "app.Tally", "7", "--id", id]);
  expect((await cancel(queued.slice(0, 3))).stderr).toContain("has no unfinished invocation");
  expect((await cancel(queued.slice(-8))).stdout).toBe(`Cancelled ${queued}\n`);
  await owner.ok(["agent", "cancel", "app.Tally", "7"]);
  expect([await napping, await agents.call("app.Tally.add", "7")]).toEqual(["canceled", 5]);
  await owner.ok(["agent", "delete", "app.Tally", "7"]);
  const addUnkeyed = () => owner.ok(["agent", "call", "app.Tally.add", "7", "{by: 1}", "--idempotency-key", ""]);
  expect([await addUnkeyed(), await addUnkeyed()]).toEqual(["1\n", "2\n"]);
});

test("a wrong name or argument is refused, and no verb call reaches a method", async () => {
  await expect(agents.call("app.Taly.add", "1")).rejects.toThrow("app.Tally");
  await expect(agents.call("app.Tally.add", "1", { by: "x" })).rejects.toThrow("by: expected Int");
  await expect(agents.call("app.Room.visit", "[{}]")).rejects.toThrow("floor");
  expect((await owner.run(["call", "app.Tally.add"])).stderr).toContain("ftl agent call");
});

test("after an edit while ftl dev is stopped, a renamed class is warned of and a renamed field is migrated", async () => {
  await agents.call("app.Room.visit", "[{},2]");
  await agents.call("app.Tally.add", "moved", { by: 4 });
  await node.kill();
  const migration = "static fieldMigrations = [(saved: { count: Int }) => ({ sum: saved.count, count: undefined })];";
  const edited = files["app/tally.ts"]
    .replace("class Room", "class Hall")
    .replace("private count = 0;", `${migration} private sum = 0;`)
    .replaceAll("this.count", "this.sum");
  writeFiles(owner.cwd, { "app/tally.ts": edited });
  const restarted = await startNode(owner);
  await restarted.logged("of app.Room would be out of reach");
  expect(await agentsOn(restarted).call("app.Tally.add", "moved")).toBe(5);
});
