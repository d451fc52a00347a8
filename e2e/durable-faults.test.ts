import { expect, test } from "bun:test";
import { user } from "../fixtures/support/binary.ts";
import { diary } from "../fixtures/support/diary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { freshDatabase } from "../fixtures/support/postgres.ts";
import { until } from "../fixtures/support/wait.ts";

const source = (event) => `import { subscription, topic } from "ftl";
import { note, noted } from "../lib/diary";
export const events = topic<${event}>("events");
subscription(events, "all");
//ftl:verb
export async function publish(event: ${event}): Promise<void> { await events.publish(event); }
//ftl:subscribe all
export async function handle(event: ${event}): Promise<void> {
  const text = String(event).slice(0, 20);
  note("began " + text);
  if (text.startsWith("slow") && noted("began " + text) === 1) await Bun.sleep(60_000);
  note("handled", text);
}`;

async function project() {
  const notes = diary();
  return { notes, owner: await newProject({ ...notes.files, "app/app.ts": source("string") }) };
}

test("a stop charges no attempt, and an event that no longer fits its type goes to the failed list", async () => {
  const { notes, owner } = await project();
  const node = await startNode(owner);
  for (const event of ["slow", "stale"]) await node.call("app.publish", event);
  await notes.wait("began slow");
  expect(await node.stop()).toBe(0);

  writeFiles(owner.cwd, { "app/app.ts": source('"slow" | "fresh"') });
  await (await startNode(owner)).call("app.publish", "fresh");
  expect(await notes.wait("handled", 2)).toEqual(["slow", "fresh"]);
  const [failed, ...others] = await owner.json(["async", "list", "--failed"]);
  expect([failed.error, others]).toEqual([expect.stringContaining('got "stale"'), []]);
});

test.if(Bun.which("prlimit") !== null)("a full disk fails the publisher, and heals without a restart", async () => {
  const { notes, owner } = await project();
  const node = await startNode(owner);
  const limitFiles = (bytes) => Bun.$`prlimit --pid ${node.pid} --fsize=${bytes}:`.quiet();
  await node.call("app.publish", "before");
  await limitFiles(1_000_000);
  await expect(node.call("app.publish", "x".repeat(2_000_000))).rejects.toThrow(/the store's disk .*is full/);
  await limitFiles("unlimited");
  await node.call("app.publish", "y".repeat(2_000_000));
  expect(await notes.wait("handled", 2)).toEqual(["before", "y".repeat(20)]);
});

test("on PostgreSQL a restarted node resumes its work, and a paused node's work moves to another", async () => {
  const { notes, owner } = await project();
  const env = { FTL_DATABASE: await freshDatabase() };
  const serve = () => startNode(user(tempDir()), { args: ["serve"], env });
  const killed = await startNode(owner, { env });
  await killed.call("app.publish", "slow 1");
  await notes.wait("began slow 1");
  await killed.kill();
  const paused = await serve();
  await notes.wait("handled");

  await serve();
  for (const event of ["slow 2", "behind"]) await paused.call("app.publish", event);
  await notes.wait("began slow 2");
  process.kill(paused.pid, "SIGSTOP");
  expect(await notes.wait("handled", 3)).toEqual(["slow 1", "slow 2", "behind"]);
  process.kill(paused.pid, "SIGCONT");
  await until(() => paused.call("app.publish", "woken"));
  expect(await notes.wait("handled", 4)).toEqual(["slow 1", "slow 2", "behind", "woken"]);
});
