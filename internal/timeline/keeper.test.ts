import { expect, test } from "bun:test";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { openSqlite } from "../store/sqlite/open.ts";
import { History } from "./history.ts";
import { Keeper } from "./keeper.ts";
import { KeptTraces } from "./kept-traces.ts";
import { Presenter } from "./presenter.ts";
import { getTrace } from "./queries.ts";
import { Redactor } from "./redact.ts";
import { Tracer } from "./tracer.ts";

const failure = { ok: false, error: { code: "internal", message: "boom" } };
const success = { ok: true, body: new Uint8Array() };

async function newRecords() {
  const store = await openSqlite(undefined, () => {});
  afterTest(() => store.close());
  return store.records;
}

function newNode(records, log = () => {}) {
  const history = new History("spans");
  const sources = {
    history,
    presenter: new Presenter(history, new Redactor((text) => text)),
    kept: new KeptTraces(records),
  };
  const [keeper, tracer] = [new Keeper({ ...sources, log }), new Tracer(history)];
  return {
    ...sources,
    call(name, outcome, { requestId = crypto.randomUUID(), envelope } = {}) {
      const call = { verb: { module: "m", name }, body: "", requestId, envelope };
      tracer.call(call)(outcome);
      return call;
    },
    async flush() {
      keeper.collect();
      await keeper.save();
    },
  };
}

const idEnding = (end) => crypto.randomUUID().slice(0, -2) + end;

test("a third node shows a trace whose parts ran on two others", async () => {
  const records = await newRecords();
  const [a, b, c] = [newNode(records), newNode(records), newNode(records)];
  const first = a.call("first", success);
  b.call("second", failure, first);
  await Promise.all([a.flush(), b.flush()]);
  const { spans } = await getTrace(c, first.requestId);
  expect(spans.map(({ name, node }) => [name, node])).toEqual([
    ["m.first", a.history.node],
    ["m.second", b.history.node],
  ]);
  expect(spans[1].parentId).toBe(spans[0].spanId);
  expect(await c.kept.headlines()).toMatchObject([{ name: "m.second" }]);
});

test("a busy node keeps a sample, and all that led to a later failure", async () => {
  const records = await newRecords();
  const node = newNode(records);
  const calls = Array.from({ length: 200 }, () => node.call("plain", success, { requestId: idEnding("11") }));
  node.call("sampled", success, { requestId: idEnding("00") });
  await node.flush();
  expect(await node.kept.headlines()).toMatchObject([{ name: "m.sampled" }]);
  node.call("late", failure, calls[0]);
  await node.flush();
  const { spans } = await getTrace(newNode(records), calls[0].requestId);
  expect(spans.map(({ name }) => name)).toEqual(["m.plain", "m.late"]);
});

test("a storm of failures is kept only in part, and unknown names cannot grow the metrics for ever", async () => {
  const node = newNode(await newRecords());
  for (let i = 0; i < 12_000; i++) node.call(`verb${i}`, failure);
  await node.flush();
  expect(await node.kept.headlines()).toHaveLength(200);
  expect(node.history.operations.all).toHaveLength(10_001);
});

test("with the store down, it warns once and still shows what it remembers", async () => {
  const down = () => Promise.reject(new Error("connection refused"));
  const warnings = [];
  const node = newNode({ get: down, list: down, write: down }, ({ message }) => warnings.push(message));
  node.call("one", failure);
  await node.flush();
  const { requestId } = node.call("two", failure);
  await node.flush();
  expect(warnings).toEqual(["cannot keep traces in the store: connection refused"]);
  expect((await getTrace(node, requestId)).spans).toHaveLength(1);
  await expect(getTrace(node, crypto.randomUUID())).rejects.toThrow("connection refused");
});

test("passes over what a newer release has kept", async () => {
  const records = await newRecords();
  await records.write("traces", { put: [{ key: "at/2030/x", value: '{"version":2,"part":{"spans":"other"}}' }] });
  expect(await new KeptTraces(records).headlines()).toEqual([]);
});

test("keeps a trace up to the line that takes it past 512 KiB", async () => {
  const node = newNode(await newRecords());
  const { requestId } = node.call("talkative", failure);
  for (let n = 0; n < 40; n++) node.history.log({ level: "info", requestId, message: "x".repeat(16_000) });
  await node.flush();
  const [part] = await node.kept.parts(requestId.replaceAll("-", ""));
  expect(part.logs).toHaveLength(Math.ceil((512 * 1024) / 16_300));
});
