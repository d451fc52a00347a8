import { describe, expect, test } from "bun:test";
import { epoch, startEngine } from "../../fixtures/support/engine.ts";
import { freshStore, storeKinds } from "../../fixtures/support/stores.ts";
import { addCall } from "./async-calls.ts";

const day = 86_400_000;
const schema = `
  module a {
    export verb double(Int) Int +retry 1 1s 1s
    verb hidden(Int) Unit
    verb done(builtin.AsyncResult<Int, Int>) Unit
  }
  module b {}`;
const verbs = { "a.double": (n) => (n < 0 ? Promise.reject(new Error("negative")) : n * 2) };
const start = async (kind = "sqlite") => startEngine(await freshStore(kind), schema, { verbs });
const statuses = async (engine, filter = "all") =>
  (await engine.admin.listAsyncCalls({ filter })).calls.map((call) => call.status);

describe.each(storeKinds)("on %s", (kind) => {
  test("gives the callback the response, or the error once the retries are used up", async () => {
    const engine = await start(kind);
    const good = await engine.callAsync("a.double", 4, { callback: "a.done" });
    const bad = await engine.callAsync("a.double", -1, { callback: "a.done" });
    await engine.advance(999);
    expect(engine.requests("a.done")).toEqual([{ id: good, request: 4, response: 8 }]);
    await engine.advance(1);
    expect(engine.requests("a.done").slice(1)).toEqual([{ id: bad, request: -1, error: "negative" }]);

    await engine.advance(8 * day);
    expect(await statuses(engine)).toEqual(["failed"]);
  });

  test("takes an empty idempotency key for none", async () => {
    const engine = await start(kind);
    for (const n of [1, 2]) await engine.callAsync("a.double", n, { idempotencyKey: "" });
    await engine.rest();
    expect(engine.requests("a.double").sort()).toEqual([1, 2]);
  });

  test("answers a repeated idempotency key with the first id, until that call is pruned", async () => {
    const engine = await start(kind);
    const call = (n) => engine.callAsync("a.double", n, { idempotencyKey: "k" });
    const ids = await Promise.all([call(1), call(2)]);
    await engine.advance(6 * day);
    expect(new Set([...ids, await call(3)]).size).toBe(1);
    expect(await engine.callAsync("a.hidden", 1, { idempotencyKey: "k" })).not.toBe(ids[0]);
    await engine.advance(2 * day);
    await call(4);
    await engine.rest();
    expect(engine.requests("a.double")).toEqual([1, 4]);
  });

  test("finds a call by the start of its id, among the unfinished first", async () => {
    const engine = await start(kind);
    const [one, two, other] = ["abcd-1", "abcd-2", "ffff-1"];
    const letter = { verb: "a.double", body: "1", requestId: "r", envelope: null };
    for (const id of [one, two, other]) await engine.durable.engine.commit(addCall({ id, letter, delayMs: day }));
    const cancel = async (id) => (await engine.admin.cancelAsyncCall({ id })).id;
    await expect(cancel("abcd")).rejects.toThrow(`abcd is the start of several ids: ${one}, ${two}`);
    for (const id of ["", "fff", "abce", "abcdé"]) await expect(cancel(id)).rejects.toThrow("there is no async call");
    expect([await cancel(one), await cancel("abcd"), await cancel("ffff")]).toEqual([one, two, other]);
    await expect(cancel("ffff")).rejects.toThrow(`${other} is already settled`);
  });

  test("finds a call by the end of its id, also once it has finished", async () => {
    const engine = await start(kind);
    const [one, two] = ["abcd-1eeee", "abcd-2eeee"];
    const letter = { verb: "a.double", body: "1", requestId: "r", envelope: null };
    for (const id of [one, two]) await engine.durable.engine.commit(addCall({ id, letter, delayMs: day }));
    const cancel = async (id) => (await engine.admin.cancelAsyncCall({ id })).id;
    await expect(cancel("eeee")).rejects.toThrow(`eeee is the end of several ids: ${one}, ${two}`);
    expect([await cancel("2eeee"), await cancel("eeee")]).toEqual([two, one]);
    await expect(cancel("2eeee")).rejects.toThrow(`${two} is already settled`);
  });
});

test("waits for a delay or a time", async () => {
  const engine = await start();
  await engine.callAsync("a.double", 1, { delayMs: 30 * day });
  await engine.callAsync("a.double", 2, { at: epoch + 5000 });
  expect(await statuses(engine, "unfinished")).toEqual(["scheduled", "scheduled"]);
  await engine.advance(31 * day);
  expect(engine.times("a.double")).toEqual([5000, 30 * day]);
});

test("keeps a call until its module is deployed again", async () => {
  const engine = await start();
  await engine.deploy("module b {}");
  await engine.callAsync("a.double", 1, { from: "b" });
  await engine.advance(30 * day);
  expect(await statuses(engine)).toEqual(["not deployed"]);
  await engine.deploy(schema);
  await engine.rest();
  expect(await statuses(engine)).toEqual(["succeeded"]);
});

test("cancels a waiting call and tells its callback, and settles a call only once", async () => {
  const engine = await start();
  const id = await engine.callAsync("a.double", 1, { delayMs: 1000, callback: "a.done" });
  await engine.admin.cancelAsyncCall({ id });
  await engine.advance(2000);
  expect(engine.calls.map(({ request }) => request)).toEqual([{ id, request: 1, error: "cancelled" }]);
  await expect(engine.admin.retryAsyncCall({ id })).rejects.toThrow("already settled: cancelled");
  await expect(engine.admin.cancelAsyncCall({ id: "nope" })).rejects.toThrow('there is no async call "nope"');
});

test("gives a failed call all its attempts again", async () => {
  const engine = await start();
  const id = await engine.callAsync("a.double", -1);
  await engine.advance(5000);
  await engine.admin.retryAsyncCall({ id });
  await engine.advance(5000);
  expect(engine.times("a.double")).toEqual([0, 1000, 5000, 6000]);
});

test("lets a module call a private verb of another only by a reference that it was given", async () => {
  const engine = await start();
  const denied = { code: "permission_denied" };
  await expect(engine.callAsync("a.hidden", 1, { from: "b" })).rejects.toMatchObject(denied);
  await expect(engine.callAsync("a.double", 1, { from: "b", callback: "a.done" })).rejects.toMatchObject(denied);
  await expect(engine.callAsync("a.missing", 1)).rejects.toMatchObject({ code: "not_found" });
  await engine.callAsync("a.hidden", 2, { from: "b", delegated: true });
  await engine.rest();
  expect(engine.requests("a.hidden")).toEqual([2]);
});

test("checks an operator's call against the schema, and keeps its integers exact", async () => {
  const engine = await start();
  const ref = (name) => ({ module: "a", name });
  const call = (name, body, callback) => engine.durable.callAsync({ verb: ref(name), body, callback, requestId: "r" });
  await expect(call("doubel", "1")).rejects.toThrow("did you mean a.double?");
  await expect(call("double", '"1"')).rejects.toThrow('request: expected Int, got "1"');
  await expect(call("double", "{")).rejects.toMatchObject({ code: "invalid_argument" });
  await expect(call("hidden", "1", ref("done"))).rejects.toThrow("not builtin.AsyncResult<Int, Unit>");

  await engine.deploy(schema.replaceAll("Int", "Int as bigint"));
  await call("double", "9007199254740993", ref("done"));
  await engine.rest();
  expect(engine.calls[1].body).toContain('"request":9007199254740993');
});
