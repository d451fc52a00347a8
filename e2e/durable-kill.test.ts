import { expect, test } from "bun:test";
import { diary } from "../fixtures/support/diary.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { freshDatabase } from "../fixtures/support/postgres.ts";
import { storeKinds } from "../fixtures/support/stores.ts";
import { until } from "../fixtures/support/wait.ts";

const seed = Number(process.env.FTL_TEST_SEED ?? 1);
const states = ["opened", "checked", "closed"];

// Nothing has retries, so an attempt that a kill used up would show on the failed list.
const files = {
  "front/front.ts": `import { callAsync, fsm, start, topic, transition, type AsyncResult, type Int } from "ftl";
import { note } from "../lib/diary";
export interface Tick { key: string; n: Int }
//ftl:export
export const ticks = topic<Tick>("ticks", { partitions: 3 });
export const flow = fsm("flow", start(opened), transition(opened, checked), transition(checked, closed));
//ftl:verb
export async function publish(tick: Tick): Promise<void> { await ticks.publish(tick, { key: tick.key }); }
//ftl:verb
export async function ask({ key, n }: Tick): Promise<string> {
  return callAsync(double, n, { callback: answered, idempotencyKey: key + n });
}
//ftl:verb
export async function double(n: Int): Promise<Int> { await Bun.sleep(5); return n * 2; }
//ftl:verb
export async function answered(result: AsyncResult<Int, Int>): Promise<void> { note("answer", result); }
//ftl:verb
export async function open({ key, n }: Tick): Promise<void> {
  if (!(await flow.get(key + n))) await flow.send(key + n, opened, key + n);
}
//ftl:verb
export async function opened(id: string): Promise<void> { await enter(id, 0); flow.next(checked, id); }
//ftl:verb
export async function checked(id: string): Promise<void> { await enter(id, 1); flow.next(closed, id); }
//ftl:verb
export async function closed(id: string): Promise<void> { await enter(id, 2); }
async function enter(key: string, n: number) { note("state", { key, n }); await Bun.sleep(3); }`,
  "back/back.ts": `import { subscription } from "ftl";
import { ticks, type Tick } from "ftl/front";
import { note } from "../lib/diary";
subscription(ticks, "all");
//ftl:subscribe all
export async function handle(tick: Tick): Promise<void> {
  if (tick.n % 4 === 0) await Bun.sleep(1);
  note("event", tick);
}`,
};

/** Calls `verb` with 0, 1, 2… under one key, repeating each until it is acknowledged. */
async function client(cluster, verb, key) {
  const replies = [];
  while (!cluster.done) {
    await cluster.node.call(verb, { key, n: replies.length }).then(
      (reply) => replies.push(reply),
      () => {},
    );
    // At a pace that leaves the node time to start its runners.
    await Bun.sleep(15);
  }
  return { key, replies };
}

/** Each key's numbers in the order of their first delivery. */
function firstSeen(notes) {
  const byKey = Object.entries(Object.groupBy(notes, ({ key }) => key));
  return Object.fromEntries(byKey.map(([key, seen]) => [key, [...new Set(seen.map(({ n }) => n))]]));
}

test.each(storeKinds)(`on %s, SIGKILL at random loses nothing that was acknowledged (seed ${seed})`, async (kind) => {
  const notes = diary();
  const owner = await newProject({ ...files, ...notes.files });
  const env = kind === "postgres" ? { FTL_DATABASE: await freshDatabase() } : {};
  const cluster = { node: await startNode(owner, { env }), done: false };
  const clients = (verb, keys) => Promise.all([...keys].map((key) => client(cluster, verb, key)));
  const load = Promise.all([
    clients("front.publish", "abcdef"),
    clients("front.ask", "gh"),
    clients("front.open", "ij"),
  ]);

  const victims = Array(4).fill(["node", "front", "back"]).flat();
  const order = victims.map((name, index) => [Bun.hash.xxHash32(String(index), seed), name]).sort(([a], [b]) => a - b);
  try {
    for (const [luck, victim] of order) {
      await notes.wait("event", notes.read("event").length + 5);
      await Bun.sleep(luck % 150);
      if (victim === "node") {
        await cluster.node.kill();
        cluster.node = await startNode(owner, { args: ["serve"], env });
      } else {
        const runner = async () => (await owner.json(["ps"])).find(({ module }) => module === victim).pid;
        await until(async () => process.kill(await runner(), "SIGKILL"), `a runner of ${victim} to kill`);
      }
    }
  } finally {
    cluster.done = true;
  }
  const [published, asked, opened] = await load;

  const unfinished = async () => [
    ...(await owner.json(["pubsub", "list"])).filter(({ lag }) => lag > 0),
    ...(await owner.json(["fsm", "list", "--status", "running"])),
    ...(await owner.json(["async", "list"])).filter(({ status }) => status !== "failed"),
  ];
  await until(async () => (await unfinished()).length === 0, "all work to finish");
  expect(await owner.json(["async", "list"])).toEqual([]);

  const events = firstSeen(notes.read("event"));
  for (const { key, replies } of published) {
    expect(replies.length).toBeGreaterThan(0);
    expect(events[key].length).toBeGreaterThanOrEqual(replies.length);
    expect(events[key]).toEqual(events[key].map((_, n) => n));
  }

  const answers = new Map(notes.read("answer").map(({ id, response }) => [id, response]));
  for (const { replies } of asked) expect(replies.map((id) => answers.get(id))).toEqual(replies.map((_, n) => n * 2));
  // Beyond those, only each client's last call can have been stored without its acknowledgement.
  expect(answers.size).toBeLessThanOrEqual(asked.reduce((sum, { replies }) => sum + replies.length + 1, 0));

  const instances = await owner.json(["fsm", "list", "--limit", "1000000"]);
  const acknowledged = opened.flatMap(({ key, replies }) => replies.map((_, n) => key + n));
  expect(instances.map(({ key }) => key)).toEqual(expect.arrayContaining(acknowledged));
  expect(instances.filter(({ status, state }) => status !== "completed" || state !== "closed")).toEqual([]);
  const entered = Object.groupBy(notes.read("state"), ({ key }) => key);
  for (const { key } of instances) {
    // A state may be repeated, but never after the next has begun.
    const path = entered[key].map(({ n }) => states[n]).filter((state, index, all) => state !== all[index - 1]);
    expect(path).toEqual(states);
  }
});
