import { afterAll, beforeAll, expect, test } from "bun:test";
import { agentsOn } from "../fixtures/support/agents.ts";
import { diary } from "../fixtures/support/diary.ts";
import { writeFiles } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";

// Nothing has retries, so an attempt that a fault used up would show on the failed list.
const source = (
  event,
  version,
  field = "",
) => `import { agent, BaseAgent, createWebhook, subscription, topic } from "ftl";
import { note, noted } from "../lib/diary";
export const events = topic<${event}>("events");
subscription(events, "all");
//ftl:verb
export async function publish(event: ${event}): Promise<void> { await events.publish(event); }
//ftl:verb
export function nothing(): void {}
//ftl:subscribe all
export async function handle(event: ${event}): Promise<void> {
  const text = String(event).slice(0, 20);
  note("began " + text, process.pid);
  if (text === "slow" && noted("began slow") <= 3) await Bun.sleep(600_000);
  note("handled", text);
}
@agent({ mount: "/waiter" })
export class Waiter extends BaseAgent {
  private began = "never";
  ${field}
  async wait(): Promise<void> {
    this.began = "${version}";
    const hook = await createWebhook();
    note("hook", new URL(hook.url).pathname);
    await hook.wait();
    note("ended on", "${version}");
  }
  look(): void {}
}`;

const notes = diary();
let owner;
let node;

beforeAll(async () => {
  owner = await newProject(
    { ...notes.files, "app/app.ts": source("string", "the old code") },
    { env: { FTL_RETENTION: "1ms" } },
  );
  node = await startNode(owner, { shared: true });
});

afterAll(() => node.kill());

test.if(Bun.which("prlimit") !== null)("a full disk fails the publisher, and heals without a restart", async () => {
  const limitFiles = (bytes) => Bun.$`prlimit --pid ${node.pid} --fsize=${bytes}:`.quiet();
  await node.call("app.publish", "before");
  await limitFiles(1_000_000);
  await expect(node.call("app.publish", "x".repeat(2_000_000))).rejects.toThrow(/the store's disk .*is full/);
  await limitFiles("unlimited");
  await node.call("app.publish", "y".repeat(2_000_000));
  expect(await notes.wait("handled", 2)).toEqual(["before", "y".repeat(20)]);
});

test("stored work outlives kills, a stop and a change of code, and none of them uses an attempt", async () => {
  await owner.ok(["call", "app.nothing", "--async"]);
  await until(async () => (await owner.json(["async", "list"])).length === 0);
  const earlier = notes.read("handled").length;
  await agentsOn(node).trigger("app.Waiter.wait", "");
  await agentsOn(node).reaches("suspended", "app.Waiter", "");
  for (const event of ["slow", "stale"]) await node.call("app.publish", event);
  process.kill((await notes.wait("began slow"))[0], "SIGKILL");
  await notes.wait("began slow", 2);
  await node.kill();
  node = await startNode(owner, { args: ["serve"] });
  await notes.wait("began slow", 3);
  expect(await node.stop()).toBe(0);

  writeFiles(owner.cwd, { "app/app.ts": source('"slow" | "fresh"', "the new code", "private added = 7;") });
  node = await startNode(owner);
  await node.call("app.publish", "fresh");
  expect((await notes.wait("handled", earlier + 2)).slice(earlier)).toEqual(["slow", "fresh"]);
  const failed = await owner.json(["async", "list", "--failed"]);
  expect(failed).toMatchObject([{ error: expect.stringContaining('got "stale"') }]);
  await until(
    async () => (await owner.json(["async", "list", "--all"])).length === 1,
    "the finished call to be pruned",
  );

  await node.post(notes.read("hook")[0], {});
  expect(await notes.wait("ended on")).toEqual(["the old code"]);
  await agentsOn(node).call("app.Waiter.look", "");
  expect((await owner.json(["agent", "get", "Waiter"])).fields).toEqual({ began: "the old code", added: 7 });
});
