import { beforeAll, expect, test } from "bun:test";
import { createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-node";
import parseMetrics from "parse-prometheus-text-format";
import { binary } from "../fixtures/support/binary.ts";
import { afterRun, afterTest } from "../fixtures/support/cleanup.ts";
import { writeFiles } from "../fixtures/support/files.ts";
import { startNode } from "../fixtures/support/node.ts";
import { apiKey, hostile, tracedProject } from "../fixtures/support/traced-app.ts";
import { until } from "../fixtures/support/wait.ts";
import { spanTree } from "../internal/timeline/span-tree.ts";
import { TimelineService } from "../schema/proto/xyz/block/ftl/v1/timeline_pb.ts";

let owner;
let node;
const heardByBank = [];

beforeAll(async () => {
  const bank = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch(request) {
      heardByBank.push(request.headers.get("traceparent"));
      return Response.json({ code: "unavailable", message: "closed" }, { status: 503 });
    },
  });
  afterRun(() => bank.stop(true));
  owner = await tracedProject();
  await owner.ok(["config", "set", "bank-realm-endpoint", bank.url.origin]);
  await owner.ok(["secret", "set", "bank-realm-token"], { stdin: "bank-token" });
  node = await startNode(owner, { shared: true });
}, 60_000);

const timeline = () =>
  createClient(TimelineService, createConnectTransport({ baseUrl: node.endpoint, httpVersion: "1.1" }));
const idOf = (response) => response.headers.get("ftl-request-id");
const order = async (fields) => idOf(await node.post("/orders", { quantity: 1, ...fields }));
const outline = ({ spans }) =>
  spanTree(spans).rows.map(({ span, depth }) => `${" ".repeat(depth)}${span.kind} ${span.name}`);

function traceOf(id, count) {
  return until(async () => {
    const trace = await timeline().getTrace({ id });
    return trace.spans.length >= count && trace;
  }, `${count} spans of ${id}`);
}

test("follows a request through a machine, an async call and an agent", async () => {
  const trace = await traceOf(idOf(await node.post("/checkouts/c1", {})), 9);
  expect(outline(trace)).toEqual([
    "ingress POST /checkouts/{id}",
    " call orders.checkout",
    "  send orders.payment",
    "   fsm orders.invoiced",
    "    fsm orders.paid",
    "  send orders.audit",
    "   async orders.audit",
    "  send orders.Cart.add",
    "   agent orders.Cart.add",
  ]);
  const audit = trace.spans.find(({ kind }) => kind === "async");
  expect(trace.logs).toMatchObject([{ level: "warn", message: "audited c1", spanId: audit.spanId }]);
});

test("traces an agent's endpoint, a cron tick and a request that matches no route", async () => {
  const cart = await traceOf(idOf(await node.post("/carts/c2/add", { count: 1 })), 2);
  expect(outline(cart)).toEqual(["ingress POST /carts/{id}/add", " agent orders.Cart.add"]);
  const lost = await traceOf(idOf(await node.fetch("/nowhere?x=1")), 1);
  expect(lost.spans).toMatchObject([{ name: "unmatched", status: 404, attributes: { path: "/nowhere?x=1" } }]);
  await owner.ok(["cron", "run", "orders.yearly"]);
  const tick = await until(async () => (await timeline().listSpans({ kind: "cron" })).spans[0]);
  expect([tick.name, tick.parentId]).toEqual(["orders.yearly", undefined]);
});

test("joins the trace that a client began, and ignores a malformed one", async () => {
  const [traceId, spanId] = ["4bf92f3577b34da6a3ce929d0e0e4736", "00f067aa0ba902b7"];
  const send = (traceparent) =>
    node.fetch("/orders", { method: "POST", headers: { traceparent }, body: '{"sku":"mug","quantity":1}' }).then(idOf);
  const trace = await traceOf(await send(`00-${traceId}-${spanId}-01`), 4);
  expect(outline(trace)).toEqual([
    "ingress POST /orders",
    " call orders.place",
    "  publish orders.placed",
    "   subscription mail.confirm",
  ]);
  expect([trace.traceId, trace.spans[0].parentId]).toEqual([traceId, spanId]);
  expect(trace.logs.map((line) => line.traceId)).toEqual([traceId, traceId]);
  const id = await send(`00-${"0".repeat(32)}-${spanId}-01`);
  expect((await traceOf(id, 4)).traceId).toBe(id.replaceAll("-", ""));
});

test("hands the trace on to another realm", async () => {
  await expect(node.call("orders.withdraw")).rejects.toThrow("closed");
  const { spans } = await timeline().listSpans({ source: "balance" });
  expect(spans.map(({ name }) => name)).toEqual(["balance.withdraw@bank"]);
  expect(heardByBank).toEqual([`00-${spans[0].traceId}-${spans[0].spanId}-01`]);
});

test("ftl trace draws each retry with its error, and shows escapes as text", async () => {
  const id = await order({ sku: `fragile ${hostile}` });
  await traceOf(id, 5);
  const text = await owner.ok(["trace", id, "--bodies"]);
  expect(text).toMatch(/^POST \/orders → 200 +[\d.]+ ms +█+\n {2}call orders\.place /m);
  expect(text).toMatch(
    /^ {6}subscription mail\.confirm \(attempt 2\) .*\n.*request .*\n.*internal: cannot mail fragile/m,
  );
  expect(text).toContain("at confirm (mail/mail.ts:10");
  expect(text).toContain("onerror=alert(1)>\\x1b[2J");
  expect(text + (await owner.ok(["logs"]))).not.toContain("\x1b");
  expect((await owner.json(["trace", "--failed"])).spans[0].requestId).toBe(id);
  expect(await owner.run(["trace", "no-such-id"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('no trace of "no-such-id"'),
  });
});

test("hides secrets and credentials in paths, bodies and logs, also from a search", async () => {
  const id = idOf(await node.post("/login/reset-123?api_key=key-456", { name: "Ada", password: "hunter2" }));
  const shown = JSON.stringify(await owner.json(["trace", id]));
  expect(shown).toContain("hello Ada");
  expect(shown).toContain("/login/[redacted]?api_key=[redacted]");
  for (const text of [apiKey, "hunter2", "reset-123", "key-456"]) {
    expect(shown).not.toContain(text);
    expect((await timeline().listSpans({ text })).spans).toEqual([]);
    expect((await timeline().listLogs({ text })).logs).toEqual([]);
  }
});

test("ftl logs filters by source and level, and follows", async () => {
  const messages = async (...args) =>
    (await owner.ok(["logs", ...args, "--json"]))
      .trim()
      .split("\n")
      .map((line) => JSON.parse(line).message);
  await traceOf(idOf(await node.post("/checkouts/c3", {})), 9);
  await traceOf(await order({ sku: "kettle" }), 4);
  expect(await messages("orders", "--level", "warn", "-n", "1")).toEqual(["audited c3"]);
  expect(await messages("mail.confirm", "--grep", "KETTLE")).toEqual(["mailed kettle"]);
  expect((await owner.run(["logs", "ordres"])).stderr).toContain("orders");

  const follower = owner.spawn(["logs", "mail", "-f", "-n", "1"]);
  afterTest(() => follower.kill());
  let text = "";
  for await (const chunk of follower.stdout.pipeThrough(new TextDecoderStream())) {
    if (text === "") await order({ sku: "scales" });
    text += chunk;
    if (text.includes("scales")) break;
  }
  expect(text.match(/mailed \w+/g)).toEqual(["mailed kettle", "mailed scales"]);
});

test("logs what a module prints with no line end, once that is over 65,536 characters", async () => {
  await node.call("orders.print", { text: "a".repeat(65_536) });
  await node.call("orders.print", { text: "b" });
  await node.logged(`"${"a".repeat(65_536)}b"`);
});

test("ftl replay sends the recorded request whole, though it shows it redacted", async () => {
  await node.post("/login/t", { name: "Grace", password: "hunter2" });
  const { original, replayed } = await owner.json(["replay", "orders.login"]);
  expect(original.request).toBe('{"name":"Grace","password":"[redacted]"}');
  expect(replayed.response).toContain("hello Grace");
  expect(replayed.parentId).toBeUndefined();

  await order({ sku: "nothing", quantity: 0 });
  await order({ sku: "x".repeat(70_000) });
  expect((await owner.run(["replay", "orders.place"])).stderr).toContain("too many to record");
  expect(await owner.run(["replay", "orders.place", "--failed"])).toMatchObject({
    code: 1,
    stderr: expect.stringContaining("no nothing ordered"),
  });
  expect((await owner.run(["replay", "mail.mend"])).stderr).toContain("remembers no call of mail.mend");
});

test("ftl bench makes as many calls as asked, and the metrics count them", async () => {
  const { calls, latencyMs } = await owner.json(["bench", "orders.paid", "{id: 'b'}", "-n", "40", "-c", "4"]);
  expect(calls).toBe(40);
  expect(Object.values(latencyMs)).toEqual(Object.values(latencyMs).toSorted((a, b) => a - b));
  expect((await owner.run(["bench", "orders.audit", "{}"])).stderr).toContain(
    "the first call failed: invalid_argument",
  );
  await traceOf(await order({ sku: "fragile" }), 5);

  const metrics = await (await fetch(`${node.endpoint}/metrics`)).text();
  const families = parseMetrics(metrics);
  const value = (name, labels) =>
    Number(
      families.find((family) => family.name === name).metrics.find((one) => Bun.deepEquals(one.labels, labels)).value,
    );
  expect(families.filter(({ type, metrics }) => type === "UNTYPED" || metrics.length === 0)).toEqual([]);
  expect(value("ftl_operations_total", { kind: "call", name: "orders.paid" })).toBe(40);
  expect(value("ftl_operation_errors_total", { kind: "call", name: "orders.audit", code: "invalid_argument" })).toBe(1);
  expect(value("ftl_retries_total", { kind: "subscription", name: "mail.confirm" })).toBeGreaterThan(0);
  expect(value("ftl_subscription_lag", { subscription: "mail.mailing", topic: "orders.placed" })).toBeLessThan(2);
  // The parser drops the labels of a histogram.
  expect(metrics).toContain('ftl_operation_duration_seconds_bucket{kind="call",name="orders.paid",le="60"} 40\n');
});

test("the next node shows a kept trace, and under ftl serve records no bodies", async () => {
  const id = await order({ sku: "fragile vase" });
  const before = await traceOf(id, 5);
  await node.stop();
  node = await startNode(owner, { args: ["serve"] });
  expect((await timeline().getTrace({ id })).spans).toEqual(before.spans);
  expect((await timeline().listSpans({ kept: true, text: "vase" })).spans).toMatchObject([{ requestId: id }]);

  const { spans } = await traceOf(await order({ sku: "mug" }), 4);
  expect(spans.filter(({ request, response }) => request ?? response)).toEqual([]);
  expect((await owner.run(["replay", "orders.place"])).stderr).toContain("--trace bodies");
  await node.stop();
});

test("in a terminal, ftl dev keeps the state of each module below its log", async () => {
  let output = "";
  const child = Bun.spawn([binary(), "dev"], {
    cwd: owner.cwd,
    env: { ...owner.env, TERM: "xterm", NO_COLOR: "1" },
    terminal: { cols: 120, rows: 40, data: (_, bytes) => (output += Buffer.from(bytes)) },
  });
  afterTest(async () => {
    child.kill("SIGKILL");
    await child.exited;
    child.terminal.close();
  });
  const footer = () => output.slice(output.lastIndexOf("\x1b[J"));
  await until(
    () => /● orders {2}.*POST \/orders.*\nready {2}ingress http:\S+ {2}console http:\S+\s+try: /s.test(footer()),
    footer,
  );
  writeFiles(owner.cwd, { "mail/broken.ts": "export const n: number = 'one';" });
  await until(() => /✗ mail +has errors; its last good version serves.*1 error/s.test(footer()), footer);
  expect(output).toContain("mail/broken.ts:1:14");
});
