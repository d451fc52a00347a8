import { beforeAll, expect, test } from "bun:test";
import { join } from "node:path";
import { agentsOn } from "../fixtures/support/agents.ts";
import { afterRun } from "../fixtures/support/cleanup.ts";
import { diary } from "../fixtures/support/diary.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";

const source = `import { randomBytes, randomUUID } from "node:crypto";
import { get } from "node:http";
import { setTimeout as delay } from "node:timers/promises";
import { agent, BaseAgent, config, createWebhook, FtlError, type Int, lease, quota, secret, sleep, step, subscription, topic } from "ftl";
import * as work from "ftl/work";
import { note, noted } from "../lib/diary";
const mode = config<string>("mode", { default: "old" });
const key = secret<{ token: string }>("key");
export const sent = topic<string>("sent");
subscription(sent, "all");
//ftl:subscribe all
export function heard(text: string): void { note("event", text); }

async function probe(url: string, closed: string): Promise<string[]> {
  const query = "?key=" + encodeURIComponent(key.get().token);
  const shown = (reply: Promise<Response>) => reply.then(
    (it) => [it.url, it.redirected, it.headers.get("location")],
    (error) => [error.constructor.name, error.name, error.message, error.code, error.syscall, error.path],
  ).then((it) => JSON.stringify(it));
  return Promise.all([
    fetch(url + "?key=" + key.get().token + "&signed=" + btoa(key.get().token)),
    fetch(url + "moved" + query),
    fetch(url + "moved" + query, { redirect: "manual" }),
    fetch(url + "moved" + query, { redirect: "error" }),
    fetch(closed + query),
    fetch(url + "never", { signal: AbortSignal.timeout(20) }),
  ].map(shown));
}
//ftl:verb
export function probed(at: { url: string; closed: string }): Promise<string[]> { return probe(at.url, at.closed); }

@agent({ mount: "/flows/{id}", webhookSuffix: "/flow/{id}" })
export class Flow extends BaseAgent {
  constructor(readonly id: string) { super(); }

  async everything(url: string): Promise<string> {
    const order: string[] = [];
    const seen: unknown[] = [Date.now(), new Date(), Math.random(), crypto.randomUUID(), randomUUID()];
    await Promise.all([60, 1].map(async (ms) => order.push(await work.after(ms))));
    const response = await fetch(url, { method: "POST" });
    seen.push(response.status, response.headers.get("x-count"), await response.text(), Date.now());
    seen.push(await step("pick", () => { note("step"); return new Map([[Math.random(), 1n]]); }).then((map) => [...map.keys()]));
    seen.push(await step("fail", () => { throw new FtlError("aborted", "no"); }).catch((error) => error.code));
    await sent.publish("once");
    await Flow.get("peer").poke.trigger();
    seen.push(await Flow.get("peer").poke());
    await sleep(5);
    note("pass", [order, seen]);
    if (noted("pass") === 1) process.exit(1);
    return order.join();
  }
  poke(): Int { note("poke"); return noted("poke"); }

  async probing(url: string, closed: string): Promise<string[]> {
    const seen = await probe(url, closed);
    const bytes = [crypto.getRandomValues(new Uint32Array(16)), crypto.getRandomValues(new Uint32Array(16)), randomBytes(16)];
    clearTimeout(setTimeout(() => {}, 60_000));
    await Promise.all([new Promise((resolve) => setTimeout(resolve, 1)), Bun.sleep(1), delay(1)]);
    await step("inside", () => new Promise((resolve) => get(url, (reply) => resolve(void reply.resume()))));
    const hook = await createWebhook();
    note("probing", { seen, bytes: bytes.map(String), hook: hook.url });
    await hook.wait();
    return seen;
  }
  async astray(url: string): Promise<void> {
    await new Promise((resolve) => get(url, (reply) => resolve(reply.resume())));
    const hook = await createWebhook();
    note("astray", { pool: String(crypto.getRandomValues(new Uint8Array(65))), hook: hook.url });
    await Promise.race([hook.wait(), new Promise((resolve) => setTimeout(resolve, 60_000))]);
  }
  async napping(): Promise<void> { await Promise.race([sleep("1h"), Bun.sleep(60_000)]); }
  async delayed(): Promise<void> { await Promise.race([sleep("1h"), delay(60_000)]); }

  async fickle(): Promise<void> {
    note("fickle");
    await step(noted("fickle") === 1 ? "first" : "second", () => note("fickle step"));
    process.exit(1);
  }

  async guarded(): Promise<void> {
    await using _ = await lease("guarded", { ttl: "1h" });
    await step("inside", () => note("guarded step"));
    note("guarded");
    if (noted("guarded") === 1) await Bun.sleep(60_000);
    note("rival", await step("rival", () => lease("guarded").then(() => "held", (error) => error.code)));
  }
  async earlier(): Promise<string[]> {
    await (await lease("earlier")).release();
    await quota("once").take();
    const hook = await createWebhook();
    note("earlier", hook.url);
    const before = mode.get();
    await hook.wait();
    return [before, await step(mode.get(), () => mode.get())];
  }
  async grab(): Promise<void> { await step("grab", async () => void (await lease("earlier"))); }
  mode(): string { return mode.get(); }
  async moody(): Promise<void> {
    await using _ = await lease("moody");
    note("moody");
    if (noted("moody") > 1) throw new FtlError("not_found", "the real cause");
    await step("once", () => {});
    process.exit(1);
  }

  //ftl:timeout 900ms
  async hook(timeout: string, early: boolean = false): Promise<string[]> {
    const hook = await createWebhook<{ status: string }>();
    await step("tell", async () => {
      note(this.id, hook.url);
      if (early) await fetch(hook.url, { method: "POST", body: '{"status":"early"}' });
    });
    console.log("before the wait of", this.id);
    const payload = await hook.wait({ timeout });
    console.log("after the wait of", this.id);
    return [payload.json().status, String(payload.bytes.length), payload.headers["x-signature"] ?? ""];
  }
  async nested(): Promise<string[]> { return Flow.get("inner").hook("1h"); }

  //ftl:timeout 800ms
  async doze(): Promise<Int> {
    const start = Date.now();
    for (let n = 0; n < 4; n++) await sleep(250);
    return Date.now() - start;
  }
  //ftl:timeout 100ms
  async dawdle(): Promise<void> { await Bun.sleep(200); await sent.publish("too late"); }
  unawaited(): void { void sent.publish("unawaited"); }
}`;

let notes;
let owner;
let node;
let agents;
let provider;
const token = "hush/hush é+4471";
beforeAll(async () => {
  notes = diary();
  const work = `import type { Int } from "ftl";
import { note } from "../lib/diary";
//ftl:verb export
export async function after(ms: Int): Promise<string> { note("call"); await Bun.sleep(ms); return String(ms); }`;
  owner = await newProject({ "app/flow.ts": source, "work/work.ts": work, ...notes.files });
  const profile = join(owner.cwd, ".ftl-project/profiles/default/profile.json");
  const quotas = { once: { limit: 1, per: "1h", onLimit: "reject" } };
  await Bun.write(profile, JSON.stringify({ ...(await Bun.file(profile).json()), quotas }));
  node = await startNode(owner, { shared: true });
  agents = agentsOn(node);
  await owner.ok(["secret", "set", "app.key"], { stdin: JSON.stringify({ token }) });
  provider = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    routes: {
      "/": () => new Response("ok"),
      "/moved": ({ url }) => Response.redirect(`/${new URL(url).search}&page=2`),
      "/never": () => new Promise(() => {}),
    },
  });
  afterRun(() => provider.stop(true));
});

const post = (url, body, headers) => fetch(url, { method: "POST", body, headers });
const status = async (...args) => (await post(...args)).status;

test("a replay after a crash sees the same, in the same order, and repeats nothing", async () => {
  let fetches = 0;
  const answer = () => new Response("héllo", { status: 201, headers: { "x-count": String(++fetches) } });
  const server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: answer });
  afterRun(() => server.stop(true));

  const order = await agents.call("app.Flow.everything", "all", { url: server.url.href });
  const [first, replay] = notes.read("pass");
  expect([replay, order]).toEqual([first, first[0].join()]);
  expect(first[1].slice(5)).toEqual([201, "1", "héllo", expect.any(Number), [expect.any(Number)], "aborted", 2]);
  expect(["call", "step", "poke"].map((kind) => notes.read(kind).length)).toEqual([2, 1, 2]);
  expect(fetches).toBe(1);
});

test("a replay that diverges stops, and does nothing new", async () => {
  await expect(agents.call("app.Flow.fickle", "f")).rejects.toThrow(
    'was "step first" at first, and now is "step second"',
  );
  expect(notes.read("fickle step")).toHaveLength(1);
});

test("an error in a replay is reported as itself", async () => {
  await expect(agents.call("app.Flow.moody", "m")).rejects.toThrow("the real cause");
});

test("a replay takes no released lease or rate again, and keeps the config that it read", async () => {
  const result = agents.call("app.Flow.earlier", "early");
  await agents.reaches("suspended", "app.Flow", "early");
  await owner.ok(["config", "set", "app.mode", "new"]);
  await until(async () => (await agents.call("app.Flow.mode", "other")) === "new");
  await agents.call("app.Flow.grab", "other");
  await post(notes.read("earlier")[0], "{}");
  expect(await result).toEqual(["old", "old"]);
});

test.concurrent("a webhook takes one POST, and the wait for it is not timed", async () => {
  const result = agents.call("app.Flow.hook", "w", { timeout: "3d" });
  const [url] = await notes.wait("w");
  expect(url).toMatch(new RegExp(`^${node.ingress}/webhooks/flow/w/[\\w-]{32}$`));
  await agents.reaches("suspended", "app.Flow", "w");

  const shown = await owner.ok(["agent", "get", "Flow", "w"]);
  expect(shown).toContain(`webhooks: ${url}`);
  expect(shown).toMatch(/suspended .* a webhook /);

  const unfit = await post(url, '{"status":1}');
  expect([unfit.status, (await unfit.json()).message]).toEqual([400, expect.stringContaining("body.status")]);
  expect([(await fetch(url)).status, await status(`${url.slice(0, -4)}aaaa`, "{}")]).toEqual([405, 404]);
  expect(await status(url, '{"status":"paid"}', { "X-Signature": "s" })).toBe(204);
  expect(await result).toEqual(["paid", "17", "s"]);
  expect([await status(url, '{"status":"paid"}'), await status(url, '{"status":"other"}')]).toEqual([204, 410]);
  await node.logged("after the wait of w");
  expect(node.log().match(/before the wait of w/g)).toHaveLength(1);
});

test.concurrent("a fetch ends as in a verb and random bytes repeat, also on replay, and no secret is stored", async () => {
  const gone = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Response() });
  const at = { url: provider.url.href, closed: gone.url.href };
  await gone.stop(true);

  const result = agents.call("app.Flow.probing", "p", at);
  await agents.reaches("suspended", "app.Flow", "p");
  const files = await Array.fromAsync(
    new Bun.Glob("**/*.{db,db-wal}").scan({ cwd: owner.cwd, dot: true, absolute: true }),
  );
  const stored = (await Promise.all(files.map((file) => Bun.file(file).text()))).join();
  expect(stored.includes("&page=2")).toBe(true);
  expect(stored.match(/key=hush.{20}|signed=aHVz/g)).toBeNull();

  const inVerb = JSON.parse(await owner.ok(["call", "app.probed", JSON.stringify(at)]));
  expect(inVerb.join()).toMatch(/4471.*"TypeError".*"ECONNREFUSED".*"DOMException","TimeoutError"/);
  await post(notes.read("probing")[0].hook, "{}");
  expect(await result).toEqual(inVerb);
  const [first, replay] = notes.read("probing");
  expect(replay).toEqual(first);
  expect(new Set(first.bytes).size).toBe(3);
  expect(node.log()).not.toMatch(/suspended.*Flow\.probing/);
});

test.concurrent("a suspension warns of what the journal lacks, and a pool of random bytes is never filled alike", async () => {
  const result = agents.call("app.Flow.astray", "a", { url: provider.url.href });
  await Promise.all(["napping", "delayed"].map((method) => agents.trigger(`app.Flow.${method}`, method)));
  const warned = (pattern) => until(() => pattern.test(node.log()), String(pattern));
  await warned(/network I\/O.*step\(\).*Flow\.astray/);
  await warned(/random bytes.*step\(\).*Flow\.astray/);
  for (const method of ["astray", "napping", "delayed"]) await warned(new RegExp(`timer.*sleep.*Flow.${method}`));
  await post(notes.read("astray")[0].hook, "{}");
  await result;
  expect(new Set(notes.read("astray").map(({ pool }) => pool)).size).toBe(2);
});

test.concurrent("a webhook may be called before the wait", async () => {
  expect(await agents.call("app.Flow.hook", "e", { timeout: "3d", early: true })).toEqual(["early", "18", ""]);
});

test.concurrent("a webhook that is not called in time throws, and is then gone", async () => {
  await expect(agents.call("app.Flow.hook", "t", { timeout: "50ms" })).rejects.toMatchObject({
    code: "deadline_exceeded",
  });
  expect(await status(notes.read("t")[0], '{"status":"late"}')).toBe(410);
});

test.concurrent("an agent that waits for a suspended one is suspended too", async () => {
  const result = agents.call("app.Flow.nested", "outer");
  await agents.reaches("suspended", "app.Flow", "outer");
  await post((await notes.wait("inner"))[0], '{"status":"in"}');
  expect((await result)[0]).toBe("in");
});

test.concurrent("sleeps do not count towards the timeout", async () => {
  expect(await agents.call("app.Flow.doze", "d")).toBeGreaterThanOrEqual(1000);
});

test("messages are sent once: also one that is not awaited, but none after the time is up", async () => {
  await expect(agents.call("app.Flow.dawdle", "m")).rejects.toThrow("did not finish within 100ms");
  await agents.call("app.Flow.hook", "m", { timeout: "200ms" }).catch(() => {});
  await agents.call("app.Flow.unawaited", "m");
  await until(() => notes.read("event").includes("unawaited"));
  expect(notes.read("event")).toEqual(["once", "unawaited"]);
});

test("a lease that was held when the node was killed is the replay's own", async () => {
  await agents.trigger("app.Flow.guarded", "g");
  await notes.wait("guarded");
  await node.kill();
  await startNode(owner);
  expect([await notes.wait("rival"), notes.read("guarded step").length]).toEqual([["aborted"], 1]);
});
