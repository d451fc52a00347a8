import { beforeAll, expect, test } from "bun:test";
import { once } from "node:events";
import { connect } from "node:net";
import { agentsOn } from "../fixtures/support/agents.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";

const slow = `
const gate = Promise.withResolvers<void>();
//ftl:verb export
//ftl:ingress GET /wait
//ftl:timeout 5m
export function wait(): Promise<void> { return gate.promise; }`;

const app = `
import { agent, BaseAgent, createWebhook, endpoint, type Int, step, topic } from "ftl";
import { wait } from "ftl/slow";

export const events = topic<string>("events");
const failures: string[] = [];
const note = (error: unknown) => { failures.push(String(error)); };
const gate = Promise.withResolvers<void>();
let arrived = 0;
let recorded = 0;

//ftl:verb
export function failed(): string[] { return failures.splice(0); }
//ftl:verb
//ftl:timeout 5m
export function crowd(calls: Int): void { for (let n = 0; n < calls; n++) wait().catch(note); }
//ftl:ingress POST /upload
//ftl:timeout 5m
export function upload(_: { text: string }): Promise<void> { arrived++; return gate.promise; }
//ftl:verb
export function release(): void { gate.resolve(); }
//ftl:verb
export function counts(): { arrived: Int; recorded: Int } { return { arrived, recorded }; }
//ftl:verb
export function queue(calls: Int): void { for (let n = 0; n < calls; n++) Sleeper.get("many").take("").catch(note); }
//ftl:verb
export function fetchMany({ url, count }: { url: string; count: Int }): void { for (let n = 0; n < count; n++) void fetch(url); }
//ftl:ingress POST /publish
export function publish(): Promise<void> { return events.publish("x"); }

@agent({ mount: "/sleepers/{id}" })
export class Sleeper extends BaseAgent {
  constructor(readonly id: string) { super(); }
  @endpoint({ post: "/" })
  async take(text: string): Promise<void> { await step("hang", () => new Promise<void>(() => {})); }
  async hook(): Promise<void> { const hook = await createWebhook(); await step("tell", async () => note(hook.url)); await hook.wait(); }
  async record(): Promise<void> {
    for (recorded = 0; ; recorded++) await step("big", async () => "x".repeat(4_000_000));
  }
}`;

/** These move hundreds of megabytes or wait for minutes, so they run only with FTL_TEST_HEAVY=1. */
const heavy = test.if(process.env.FTL_TEST_HEAVY === "1");

let node;
beforeAll(async () => {
  const owner = await newProject({ "app/app.ts": app, "slow/slow.ts": slow });
  node = await startNode(owner, { args: ["dev", "--trace", "spans"], shared: true });
});

const residentMiB = async () => Number(await Bun.$`ps -o rss= -p ${node.pid}`.text()) / 1024;
const failures = () => until(() => node.call("app.failed").then((found) => found.length > 0 && found));

async function expectOverloaded(pending, message) {
  const response = await pending;
  expect([response.status, response.headers.get("retry-after")]).toEqual([503, "1"]);
  expect((await response.json()).message).toContain(message);
  expect((await node.fetch("/_readiness")).status).toBe(200);
}

test("a request's line and headers take 16 KiB", async () => {
  const status = async (length) => (await node.fetch("/_readiness", { headers: { a: "x".repeat(length) } })).status;
  expect([await status(16_000), await status(16_384)]).toEqual([200, 431]);
});

test("a webhook takes 1 MiB", async () => {
  await agentsOn(node).trigger("app.Sleeper.hook", "hook");
  const [url] = await failures();
  const deliver = async (bytes) => (await fetch(url, { method: "POST", body: new Uint8Array(bytes) })).status;
  expect([await deliver(2 ** 20 + 1), await deliver(2 ** 20)]).toEqual([400, 204]);
});

test("a journal takes 32 MiB", async () => {
  const endless = agentsOn(node).call("app.Sleeper.record", "journal");
  await expect(endless).rejects.toMatchObject({ code: "resource_exhausted" });
  // The ninth step takes it past the limit, and the tenth is refused.
  expect((await node.call("app.counts")).recorded).toBe(9);
});

test("a runner has 256 HTTP requests under way, and the next waits", async () => {
  const waiting = [];
  using server = Bun.serve({ hostname: "127.0.0.1", port: 0, fetch: () => new Promise((end) => waiting.push(end)) });
  await node.call("app.fetchMany", { url: server.url.href, count: 257 });
  await until(() => waiting.length >= 256);
  await node.call("app.counts");
  expect(waiting).toHaveLength(256);
  waiting[0](new Response());
  await until(() => waiting.length === 257);
  for (const end of waiting) end(new Response());
});

heavy(
  "an idle connection to the ingress is closed after 120s",
  async () => {
    const socket = connect(Number(new URL(node.ingress).port), "127.0.0.1");
    socket.write("GET /_readiness HTTP/1.1\r\nHost: localhost\r\n\r\n");
    await once(socket, "data");
    const idleFrom = performance.now();
    await once(socket, "close");
    // Bun looks for idle connections every 4s.
    expect(Math.abs(performance.now() - idleFrom - 120_000)).toBeLessThan(5000);
  },
  150_000,
);

test("a module takes 8,192 slow calls, and the others go on serving", async () => {
  await node.call("app.crowd", 8193);
  expect(await failures()).toEqual([expect.stringContaining("slow is overloaded")]);
  await expectOverloaded(node.fetch("/wait"), "slow is overloaded");
  expect((await node.post("/publish")).ok).toBe(true);
});

heavy("uploads past 256 MiB are refused, and served again once there is room", async () => {
  const body = new Blob([JSON.stringify({ text: "x".repeat(10_000_000) })]);
  const upload = () => node.fetch("/upload", { method: "POST", body });
  const held = Array.from({ length: 26 }, upload);
  await until(async () => (await node.call("app.counts")).arrived === 26, "the uploads to arrive", 80_000);
  const before = await residentMiB();
  for (let n = 0; n < 30; n++) await expectOverloaded(upload(), "the node is overloaded");
  expect((await residentMiB()) - before).toBeLessThan(100);
  await node.call("app.release");
  expect((await Promise.all(held)).every(({ ok }) => ok)).toBe(true);
  expect((await upload()).ok).toBe(true);
});

test("32,768 callers may wait for agents", async () => {
  await node.call("app.queue", 32_769);
  expect(await failures()).toEqual([expect.stringContaining("too many callers")]);
  await expectOverloaded(node.post("/sleepers/other", { text: "" }), "too many callers");
});
