import { expect, test } from "bun:test";
import { startEngine } from "../../fixtures/support/engine.ts";
import { freshStore, storeKinds } from "../../fixtures/support/stores.ts";

const day = 86_400_000;
const schema = `module a {
  fsm pay +retry 2 1s 1s {
    start billed
    transition billed to billed
    transition billed to paid
    transition billed to voided
  }
  verb billed(Any) Unit
  verb paid(Any) Unit
  verb voided(Any) Unit +retry 0 1s 1s catch a.rescue
  verb rescue(Any) Unit
}`;
const fail = () => Promise.reject(new Error("declined"));

async function start(verbs, kind = "sqlite") {
  const engine = await startEngine(await freshStore(kind), schema, { verbs });
  const send = (state, key = "k") => engine.ask("a", "fsm.send", { fsm: "pay", key, state }, { for: state });
  return {
    ...engine,
    send,
    move: (state) => send(state).then(engine.rest),
    get: () => engine.ask("a", "fsm.get", { fsm: "pay", key: "k" }),
    history: async () =>
      (await engine.admin.getFsmInstance({ fsm: "a.pay", key: "k" })).history.map(
        (one) => `${one.state} ${one.status}`,
      ),
  };
}

test("advances when a state's verb succeeds, and completes in a state with no way out", async () => {
  const gate = Promise.withResolvers();
  const machine = await start({ "a.billed": () => gate.promise });
  expect(await machine.get()).toBeUndefined();
  await machine.send("billed");
  expect(await machine.get()).toEqual({ status: "running", state: undefined, transitioning: true });
  gate.resolve();
  await machine.advance(30 * day);
  expect(await machine.get()).toEqual({ status: "running", state: "billed", transitioning: false });
  await machine.move("paid");
  expect(await machine.get()).toEqual({ status: "completed", state: "paid", transitioning: false });
  expect(await machine.history()).toEqual(["billed succeeded", "paid succeeded"]);
  await machine.advance(8 * day);
  expect(await machine.get()).toBeUndefined();
});

test("refuses a transition that the instance cannot make, naming those that it can", async () => {
  const machine = await start();
  const refused = (message) => ({ code: "failed_precondition", message: `a.pay "k" cannot ${message}` });
  await expect(machine.send("paid")).rejects.toMatchObject(refused("start at paid: it can start at billed"));
  expect(await machine.get()).toBeUndefined();
  const [first, second] = await Promise.allSettled([machine.send("billed"), machine.send("paid")]);
  expect(first.status).toBe("fulfilled");
  expect(second.reason).toMatchObject(
    refused("move to paid: it is still moving to billed, after which it can move to billed, paid, voided"),
  );
  await machine.rest();
  await expect(machine.send("rescue")).rejects.toMatchObject(
    refused("move from billed to rescue: it can move to billed, paid, voided"),
  );
  await machine.move("paid");
  await expect(machine.send("billed")).rejects.toMatchObject(
    refused("move to billed: it has completed, and can move to no state"),
  );
});

test("refuses a key that is empty, too long or not text", async () => {
  const machine = await start();
  for (const key of ["", "é".repeat(257), "a\0", "\ud800", 7]) {
    await expect(machine.send("billed", key)).rejects.toMatchObject({ code: "invalid_argument" });
  }
});

test("keeps the queued transition of the try that succeeded, and remembers the last hundred", async () => {
  let tries = 0;
  const machine = await start({
    "a.billed"(_, call) {
      call.effects = { next: { state: ++tries === 1 ? "voided" : tries < 150 ? "billed" : "paid", body: `${tries}` } };
      if (tries === 1) throw new Error("not yet");
    },
  });
  await machine.send("billed");
  await machine.advance(1000);
  expect([machine.requests("a.voided"), machine.requests("a.paid")]).toEqual([[], [150]]);
  expect(await machine.history()).toEqual([...Array(99).fill("billed succeeded"), "paid succeeded"]);
});

test("fails the instance on exhaustion, and resumes it from the failed list", async () => {
  const verbs = { "a.paid": fail };
  const machine = await start(verbs);
  await machine.move("billed");
  await machine.send("paid");
  await machine.advance(30 * day);
  expect(machine.times("a.paid")).toEqual([0, 1000, 2000]);
  expect(await machine.get()).toEqual({ status: "failed", state: "billed", transitioning: false });
  expect(await machine.history()).toEqual(["billed succeeded", "paid failed"]);
  await expect(machine.send("voided")).rejects.toThrow("it has failed");

  const [entry] = await machine.failed();
  expect(entry).toMatchObject({ origin: "fsm a.pay k", verb: "a.paid", error: "declined" });
  delete verbs["a.paid"];
  await machine.admin.retryAsyncCall({ id: entry.id });
  await machine.rest();
  expect(await machine.get()).toMatchObject({ status: "completed", state: "paid" });
  expect(await machine.failed()).toEqual([]);
});

test("prunes a failed instance only once its failure is cancelled", async () => {
  const machine = await start({ "a.billed": fail });
  await machine.send("billed");
  await machine.advance(30 * day);
  await machine.admin.cancelAsyncCall({ id: (await machine.failed())[0].id });
  expect(await machine.get()).toMatchObject({ status: "failed" });
  await machine.advance(8 * day);
  expect(await machine.get()).toBeUndefined();
});

test("uses a state's own retry policy, and fails the instance after a catch too", async () => {
  const machine = await start({ "a.voided": fail });
  await machine.move("billed");
  await machine.move("voided");
  expect(machine.requests("a.rescue")).toMatchObject([{ request: { for: "voided" }, error: "declined" }]);
  const { instances } = await machine.admin.listFsmInstances({ status: "failed" });
  expect(instances).toMatchObject([{ fsm: "a.pay", key: "k", state: "billed", next: "voided", error: "declined" }]);
  expect(await machine.failed()).toEqual([]);
});

test("says that an instance's state is gone, and goes on once it is moved to another", async () => {
  const machine = await start();
  const { admin } = machine;
  await machine.move("billed");
  await machine.deploy(schema.replaceAll("billed", "invoiced"));
  const error = "its state billed is no longer in the machine";
  await expect(machine.send("paid")).rejects.toThrow(`a.pay "k" cannot move to paid: ${error}; ftl fsm move`);
  const listed = async () => (await admin.listFsmInstances({ fsm: "pay" })).instances;
  expect(await listed()).toMatchObject([{ status: "running", stranded: true, error }]);
  const move = (to, from) => admin.moveFsmInstance({ fsm: "pay", key: "k", to, from });
  await expect(move("billed")).rejects.toThrow('no state "billed": it has invoiced, paid, voided');
  await expect(move("invoiced", "paid")).rejects.toThrow("is not in the state paid");
  await move("invoiced", "billed");
  expect(await listed()).toMatchObject([{ state: "invoiced", stranded: false }]);
  await machine.move("paid");
  expect(machine.requests("a.invoiced")).toEqual([]);
  expect(await machine.history()).toEqual(["billed succeeded", "invoiced moved", "paid succeeded"]);
  await expect(move("invoiced")).rejects.toThrow("has completed");
});

test.each(storeKinds)("moves an instance only once its transition is given up, on %s", async (kind) => {
  const machine = await start({ "a.paid": fail }, kind);
  const { admin } = machine;
  const move = (to) => admin.moveFsmInstance({ fsm: "a.pay", key: "k", to });
  await machine.move("billed");
  await machine.move("paid");
  await expect(move("billed")).rejects.toThrow("is moving to paid");
  await admin.cancelFsmInstance({ fsm: "a.pay", key: "k" });
  await machine.advance(day);
  expect(machine.requests("a.paid")).toHaveLength(1);
  await move("billed");
  await machine.advance(30 * day);
  await machine.send("paid");
  await machine.advance(day);
  await expect(move("voided")).rejects.toThrow("is on the failed list");
  await admin.cancelAsyncCall({ id: (await machine.failed())[0].id });
  expect((await move("voided")).instance).toMatchObject({ status: "completed", state: "voided" });
  expect(await machine.history()).toEqual(["billed succeeded", "billed moved", "voided moved"]);
});

test("cancels an instance whose machine is gone, and prunes it in time", async () => {
  const { admin, ...machine } = await start();
  const instance = { fsm: "a.pay", key: "k" };
  await machine.move("billed");
  await machine.deploy("module a {}");
  expect((await admin.getFsmInstance(instance)).instance.error).toBe("its machine is not deployed");
  expect((await admin.cancelFsmInstance(instance)).instance).toMatchObject({ status: "failed", error: "cancelled" });
  await expect(admin.cancelFsmInstance(instance)).rejects.toThrow("has already failed");
  await machine.advance(8 * day);
  expect((await admin.listFsmInstances({})).instances).toEqual([]);
});
