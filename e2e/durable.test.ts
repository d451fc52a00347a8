import { afterAll, beforeAll, expect, test } from "bun:test";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { diary } from "../fixtures/support/diary.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";

const notes = diary();
const files = {
  ...notes.files,
  "shop/events.ts": `import { topic, type Int } from "ftl";
export interface Sale { n: Int; at: Date; text?: string }
//ftl:export
export const sales = topic<Sale>("sales", { partitions: 2 });
//ftl:verb
export async function sell({ n, size }: { n: number; size?: Int }): Promise<void> {
  await sales.publish({ n, at: new Date(0), text: "x".repeat(size ?? 0) }, { key: "k" });
}`,
  "mail/mail.ts": `import { subscription, topic, type CatchRequest, type FailedEvent } from "ftl";
import { sales, type Sale } from "ftl/shop";
import { note, noted } from "../lib/diary";
export const dead = topic<FailedEvent<Sale>>("dead");
subscription(sales, "mailing", { from: "beginning" });
subscription(sales, "audit", { deadLetter: dead });
subscription(dead, "morgue");
//ftl:subscribe mailing
export async function mail(sale: Sale): Promise<void> {
  if (sale.n === 666) process.exit(1);
  note("mailed", [sale.n, sale.at.getTime()]);
}
//ftl:subscribe audit
//ftl:retry 2 10ms 20ms catch giveUp
export async function audit(sale: Sale): Promise<void> {
  if (sale.n !== 13) return;
  note("audited");
  throw new Error("unlucky " + noted("audited"));
}
//ftl:verb
export async function giveUp(failed: CatchRequest<Sale>): Promise<void> { note("caught", failed); }
//ftl:subscribe morgue
export async function bury(failed: FailedEvent<Sale>): Promise<void> { note("buried", [failed.event.n, failed.error]); }`,
  "jobs/jobs.ts": `import { callAsync, lease, quota, type AsyncResult, type Int, type VerbRef } from "ftl";
import { note, noted } from "../lib/diary";
//ftl:verb
export async function double(n: Int): Promise<Int> { return n * 2; }
//ftl:verb
export async function doubled(result: AsyncResult<Int, Int>): Promise<void> { note("doubled", result); }
//ftl:verb
export async function later({ n, delay }: { n: Int; delay: string }): Promise<string> {
  return callAsync(double, n, { callback: doubled, delay, idempotencyKey: "n" + n });
}
//ftl:verb export
export async function relay({ to }: { to?: VerbRef<string, void> }): Promise<void> { if (to) await callAsync(to, "hi"); }
//ftl:verb
export async function flaky(): Promise<void> {
  note("flaky");
  if (noted("flaky") < 3) throw new Error("bad \\x1b[31mday");
}
//ftl:cron 1s
export async function tick(): Promise<void> { note("tick"); }
//ftl:cron 0 0 1 1 * tz=Asia/Tokyo
export async function newYear(): Promise<void> { note("newYear"); }
const outcome = (hold: Promise<AsyncDisposable>) => hold.then(async (held) => { await using _ = held; return "held"; }, (error) => error.code as string);
//ftl:verb
export async function contend(): Promise<string[]> {
  const seen = [];
  {
    await using held = await lease("printer", { ttl: "1s" });
    await using _ = await quota("single").take();
    await Bun.sleep(1200);
    seen.push(await outcome(lease("printer")), await outcome(quota("single").take()), String(held.signal.aborted));
  }
  return [...seen, await outcome(lease("printer")), await outcome(quota("single").take())];
}
//ftl:verb
export async function forget(): Promise<void> { await lease("forgotten"); }
//ftl:verb
export async function stall(): Promise<string> {
  await using held = await lease("stalled", { ttl: 100 });
  Bun.sleepSync(150);
  if (!held.signal.aborted) await new Promise((resolve) => held.signal.addEventListener("abort", resolve));
  return held.signal.reason.message;
}`,
  "pay/pay.ts": `import { fsm, ref, start, transition, type Int } from "ftl";
import { relay } from "ftl/jobs";
import { note } from "../lib/diary";
export const payment = fsm("payment", start(billed), transition(billed, paid), transition(paid, shipped));
//ftl:verb
export async function billed(amount: Int): Promise<void> { if (amount === 0) payment.next(shipped, "free"); }
//ftl:verb
export async function paid(at: Date): Promise<void> { payment.next(shipped, at.toISOString()); }
//ftl:verb
export async function shipped(label: string): Promise<void> { note("shipped", label); }
//ftl:verb
export async function bill({ key, amount }: { key: string; amount: Int }): Promise<void> { await payment.send(key, billed, amount); }
//ftl:verb
export async function settle(key: string): Promise<void> { await payment.send(key, paid, new Date(0)); }
//ftl:verb
export async function look(key: string) { return { found: await payment.get(key) }; }
//ftl:verb
export async function jump(): Promise<void> { payment.next(shipped, "early"); }
//ftl:verb
export async function hidden(text: string): Promise<void> { note("hidden", text); }
//ftl:verb
export async function delegate(): Promise<void> { await relay({ to: ref(hidden) }); }`,
};

let owner;
let node;

beforeAll(async () => {
  owner = await newProject(files);
  const path = join(owner.cwd, ".ftl-project/profiles/default/profile.json");
  const settings = { quotas: { single: { limit: 1 } }, retryDefault: "1 10ms" };
  writeFileSync(path, JSON.stringify({ ...JSON.parse(readFileSync(path, "utf8")), ...settings }));
  node = await startNode(owner, { shared: true });
});

afterAll(() => node.kill());

const failure = async (args, exitCode = 1) => {
  const { code, stderr } = await owner.run(args);
  expect(code).toBe(exitCode);
  return stderr;
};
const failedEntry = (verb) =>
  until(async () => (await owner.json(["async", "list", "--failed"])).find((entry) => entry.verb === verb));
const caughtUp = () => until(async () => (await owner.json(["pubsub", "list"])).every(({ lag }) => lag === 0));

test("delivers typed events to another module, and replays them after a reset", async () => {
  for (const n of [1, 2]) await node.call("shop.sell", { n });
  await caughtUp();
  expect(await owner.ok(["pubsub", "list"])).toMatch(/mail\.mailing +shop\.sales +2 +0 +active/);
  expect(await owner.json(["pubsub", "reset", "mailing", "--beginning"])).toEqual({
    subscription: "mail.mailing",
    topic: "shop.sales",
    lag: 2,
  });
  expect(await notes.wait("mailed", 4)).toEqual([1, 2, 1, 2].map((n) => [n, 0]));
  expect(await failure(["pubsub", "reset", "mail.mailng", "--latest"])).toContain("did you mean mail.mailing?");
  expect(await failure(["pubsub", "reset", "mail.mailing"], 2)).toContain("either --beginning or --latest");
  expect(await failure(["pubsub", "delete", "mailing"])).toContain("mail.mailing is deployed");
});

test("refuses an event that fails its type or is too big", async () => {
  const refusal = (text) => ({ code: "invalid_argument", message: expect.stringContaining(text) });
  await expect(node.call("shop.sell", { n: 1.5 })).rejects.toMatchObject({ code: "internal" });
  await node.logged("event.n: expected Int");
  await expect(node.call("shop.sell", { n: 1, size: 2 ** 22 })).rejects.toMatchObject(refusal("the limit is 4 MiB"));
});

test("retries, catches and dead-letters an event", async () => {
  await node.call("shop.sell", { n: 13 });
  expect(await notes.wait("buried")).toEqual([[13, "unlucky 3"]]);
  const caught = {
    verb: { module: "mail", name: "audit" },
    request: { n: 13 },
    requestType: "shop.Sale",
    error: "unlucky 3",
  };
  expect(notes.read("caught")).toMatchObject([caught]);
});

test("singles out an event that kills its runner, and delivers its neighbours", async () => {
  await Promise.all([20, 21, 666, 22, 23].map((n) => node.call("shop.sell", { n })));
  const { id } = await failedEntry("mail.mail");
  await caughtUp();
  expect(notes.read("mailed").map(([n]) => n)).toEqual(expect.arrayContaining([20, 21, 22, 23]));
  expect(await owner.json(["async", "get", id])).toMatchObject({
    origin: "subscription mail.mailing",
    request: { n: 666 },
  });
  expect(await failure(["async", "cancel", "--all"])).toContain("Give up 1 failed call(s) for good?");
  expect(await owner.json(["async", "cancel", "--all", "--yes"])).toEqual({ ids: [id] });
  expect(await owner.json(["async", "list", "--failed"])).toEqual([]);
});

test("makes async calls from code and from the command line, with callbacks", async () => {
  const id = await node.call("jobs.later", { n: 4, delay: "50ms" });
  expect(await node.call("jobs.later", { n: 4, delay: "1h" })).toBe(id);
  expect(await notes.wait("doubled")).toEqual([{ id, request: 4, response: 8 }]);
  const second = await owner.json([
    "call",
    "jobs.double",
    "5",
    "--async",
    "--callback",
    "jobs.doubled",
    "--delay",
    "1h",
  ]);
  expect(await owner.ok(["async", "list"])).toMatch(new RegExp(`${second.id} +jobs.double +call +scheduled`));
  await owner.ok(["async", "retry", second.id]);
  expect((await notes.wait("doubled", 2))[1]).toEqual({ id: second.id, request: 5, response: 10 });

  const page = await owner.run(["async", "list", "--all", "--limit", "2", "--json"]);
  expect([JSON.parse(page.stdout).length, page.stderr]).toEqual([2, expect.stringContaining("raise --limit")]);
  await expect(node.call("jobs.later", { n: 6, delay: "soon" })).rejects.toThrow('delay is "soon"');
  expect(await failure(["call", "jobs.double", "'5'", "--async"])).toContain("request: expected Int");
});

test("calls another module's private verb through a reference that it handed over", async () => {
  await node.call("pay.delegate");
  expect(await notes.wait("hidden")).toEqual(["hi"]);
});

test("applies the profile's default retries, logs each try once, and shows a failure's text as text", async () => {
  await owner.ok(["call", "jobs.flaky", "--async"]);
  const { id, failures } = await failedEntry("jobs.flaky");
  expect(failures).toBe(2);
  await node.logged("giving up (see ftl async list --failed): bad");
  expect(
    node
      .log()
      .match(/.*"source":"jobs.flaky".*/g)
      .map((line) => JSON.parse(line)),
  ).toMatchObject([
    {
      level: "warn",
      message: expect.stringContaining("trying again in 10ms"),
      stack: expect.stringContaining("jobs.ts"),
    },
    { level: "error" },
  ]);
  for (const args of [["list"], ["get", id.slice(-8)]])
    expect(await owner.ok(["async", ...args])).toContain("bad \\x1b[31mday");
  expect(await owner.json(["async", "retry", "--all", "--verb", "flaky"])).toEqual({ ids: [id] });
  await until(async () => (await owner.json(["async", "get", id])).status === "succeeded");
});

test("runs a state machine, and shows its instances", async () => {
  const key = "a/b é";
  const look = async () => (await node.call("pay.look", key)).found;
  expect(await look()).toBeNull();
  await expect(node.call("pay.settle", key)).rejects.toMatchObject({ code: "failed_precondition" });
  await node.call("pay.bill", { key, amount: 5 });
  await until(async () => (await look()).state === "billed");
  await node.call("pay.settle", key);
  await until(async () => (await look()).status === "completed");
  expect(notes.read("shipped")).toEqual(["1970-01-01T00:00:00.000Z"]);
  const { history } = await owner.json(["fsm", "get", "payment", key]);
  expect(history.map(({ state }) => state)).toEqual(["billed", "paid", "shipped"]);
  expect(await owner.ok(["fsm", "get", "pay.payment", key])).toMatch(/status: +completed\n[\s\S]* paid +succeeded/);
  expect(await owner.ok(["fsm", "list", "pay.payment", "--status", "completed"])).toMatch(/a\/b é +completed +shipped/);
  expect(await failure(["fsm", "list", "pay.paymnet"])).toContain("did you mean pay.payment?");
  expect(await failure(["fsm", "get", "pay.payment", "none"])).toContain('pay.payment has no instance "none"');
});

test("moves every instance that rests in a state, and cancels one", async () => {
  const keys = ["m1", "m2"];
  for (const key of keys) await node.call("pay.bill", { key, amount: 5 });
  for (const key of keys) await until(async () => (await node.call("pay.look", key)).found.state === "billed");
  expect(await owner.json(["fsm", "move", "payment", "--from", "billed", "--to", "paid", "--yes"])).toEqual({ keys });
  expect(await owner.json(["fsm", "cancel", "payment", "m2"])).toMatchObject({ status: "failed", state: "paid" });
});

test("refuses next() outside a transition, or to a state that does not follow", async () => {
  await expect(node.call("pay.jump")).rejects.toThrow("next() works only inside one of its transitions");
  await node.call("pay.bill", { key: "free", amount: 0 });
  const { id, error } = await failedEntry("pay.billed");
  expect(error).toBe("pay.payment cannot move from billed to shipped: it can move to paid");
  await owner.ok(["async", "cancel", id]);
});

test("ticks on schedule, and fires a job on request", async () => {
  await notes.wait("tick", 2);
  expect(await owner.ok(["cron", "list"])).toMatch(
    /jobs\.newYear +0 0 1 1 \* tz=Asia\/Tokyo +scheduled +\d+-12-31T15:00:00/,
  );
  await owner.ok(["cron", "run", "newYear"]);
  await notes.wait("newYear");
  expect(await failure(["cron", "run", "jobs.double"])).toContain('there is no cron job "jobs.double"');
});

test("holds a lease past its ttl and a quota's slot until the block ends, and signals a loss", async () => {
  expect(await node.call("jobs.contend")).toEqual(["aborted", "resource_exhausted", "false", "held", "held"]);
  expect(await node.call("jobs.stall")).toBe('the lease "stalled" was lost');
});

test("a lease that outlives its call is warned of, and its holder is named", async () => {
  await node.call("jobs.forget");
  await node.logged("still holds the lease");
  expect(node.log().match(/.*still holds the lease.*/g)).toEqual([expect.stringContaining("jobs.forget")]);
  await expect(node.call("jobs.forget")).rejects.toThrow('the lease "forgotten" is taken by jobs.forget');
});
