import { describe, expect, test } from "bun:test";
import { cutOff, startEngine } from "../../fixtures/support/engine.ts";
import { freshStore, storeKinds } from "../../fixtures/support/stores.ts";
import { parseSchema } from "../../schema/text/parse.ts";
import { listAll } from "./listing.ts";
import { partitionOf, topicPrefix } from "./pubsub.ts";
import { strandedWork } from "./stranded-work.ts";

const day = 86_400_000;
const topic = (partitions = 1) => `module pub { export topic events Any +partitions ${partitions} }`;
const subscriber = (name, { from = "latest", retry = "", extra = "" } = {}) =>
  `module ${name} { subscription all pub.events +from ${from} ${extra} verb on(Any) Unit +subscribe all ${retry} }`;
const start = async (schema, options) => startEngine(await freshStore("sqlite"), schema, options);
const failOn = (bad) => (event) => {
  if (event === bad) throw new Error(`no ${bad}`);
};

async function publishAll(engine, events, key) {
  await Promise.all(events.map((event) => engine.publish("pub.events", event, key)));
  await engine.rest();
}

describe.each(storeKinds)("on %s", (kind) => {
  test("gives every subscription every event, in order per key and one at a time", async () => {
    const running = new Set();
    let overlaps = 0;
    async function handle({ key }) {
      if (running.has(key)) overlaps++;
      running.add(key);
      await new Promise(setImmediate);
      running.delete(key);
    }
    const schema = topic(4) + subscriber("a") + subscriber("b");
    const engine = await startEngine(await freshStore(kind), schema, { verbs: { "a.on": handle } });
    const keys = [..."abcdefgh"];
    const numbers = Array.from({ length: 60 }, (_, n) => n);
    await Promise.all(
      keys.map(async (key) => {
        for (const n of numbers) await engine.publish("pub.events", { key, n }, key);
      }),
    );
    await engine.rest();
    for (const verb of ["a.on", "b.on"]) {
      const byKey = Object.groupBy(engine.requests(verb), ({ key }) => key);
      for (const key of keys) expect(byKey[key].map(({ n }) => n)).toEqual(numbers);
    }
    expect(overlaps).toBe(0);
  });

  test("prunes events once they are handled and old, and never those that a subscription is owed", async () => {
    const engine = await startEngine(await freshStore(kind), topic() + subscriber("a") + subscriber("away"));
    const consumed = Array.from({ length: 2500 }, () => "consumed");
    await publishAll(engine, consumed);
    await engine.deploy(topic() + subscriber("a"));
    await publishAll(engine, ["owed"]);
    const replay = async () => (await engine.admin.resetSubscription({ subscription: "a.all", to: "beginning" })).lag;

    await engine.advance(6 * day);
    expect(await replay()).toBe(2501n);
    await engine.advance(2 * day);
    expect(await replay()).toBe(1n);
    await engine.deploy(topic() + subscriber("a") + subscriber("away"));
    await engine.rest();
    expect(engine.requests("away.on")).toEqual([...consumed, "owed"]);
  });
});

test("maps a key to the partition that earlier releases chose", () => {
  expect(["", "alice", "bob", "é"].map((key) => partitionOf(key, 1000))).toEqual([0, 735, 104, 326]);
});

test("starts a subscription where it was first deployed, or at the beginning", async () => {
  const engine = await start(topic());
  await publishAll(engine, [1]);
  await engine.deploy(topic() + subscriber("late") + subscriber("early", { from: "beginning" }));
  await publishAll(engine, [2]);
  await engine.deploy(topic());
  await publishAll(engine, [3]);
  await engine.deploy(topic() + subscriber("late") + subscriber("early", { from: "beginning" }));
  await engine.rest();
  expect([engine.requests("late.on"), engine.requests("early.on")]).toEqual([
    [2, 3],
    [1, 2, 3],
  ]);
});

test("loses nothing when a topic gains or loses partitions while its subscriber is away", async () => {
  const engine = await start(topic(1) + subscriber("a"));
  await engine.deploy(topic(4));
  await publishAll(engine, [1, 2, 3, 4]);
  await engine.advance(30 * day);
  await engine.deploy(topic(2) + subscriber("a"));
  await engine.rest();
  expect(engine.requests("a.on").sort()).toEqual([1, 2, 3, 4]);
  expect((await engine.admin.listSubscriptions({})).subscriptions).toMatchObject([{ partitions: 2, lag: 0n }]);
});

test("objects to another number of partitions only while events wait that could be overtaken", async () => {
  const store = await freshStore("sqlite");
  const realm = (partitions) => topic(partitions) + subscriber("a", { retry: "+retry 1 5s 5s" }) + subscriber("b");
  const modules = (partitions) => parseSchema(`realm test { ${realm(partitions)} }`).realms[0].modules;
  const objections = (partitions) => strandedWork(store.mailboxes, modules(2), modules(partitions));
  const engine = await startEngine(store, realm(2), { verbs: { "a.on": failOn("bad") } });
  await publishAll(engine, ["bad", "behind"], "alice");
  expect(await objections(2)).toEqual([]);
  expect(await objections(3)).toEqual([
    expect.stringMatching(/a\.all has 2 .* overtake .* pub\.events goes from 2 to 3/),
  ]);
  await engine.advance(5000);
  expect(await objections(3)).toEqual([]);
});

test("spreads events without a key evenly, also when topics are published to in turn", async () => {
  const store = await freshStore("sqlite");
  const engine = await startEngine(store, "module a { topic one Any +partitions 2 topic two Any +partitions 2 }");
  for (const name of ["a.one", "a.two", "a.one", "a.two"]) await engine.publish(name, 0);
  expect((await listAll(store.mailboxes, topicPrefix)).map(({ head }) => head)).toEqual([1, 1, 1, 1]);
});

test("shares a subscription's events among its subscribers", async () => {
  const engine = await start(topic() + subscriber("a", { extra: "verb too(Any) Unit +subscribe all" }));
  await publishAll(engine, [1, 2, 3, 4]);
  expect(engine.calls.map(({ request }) => request)).toEqual([1, 2, 3, 4]);
  expect(engine.requests("a.too")).toHaveLength(2);
});

test("a retry holds only its own partition", async () => {
  const schema = topic(2) + subscriber("a", { retry: "+retry 1 5s 5s" });
  const engine = await start(schema, { verbs: { "a.on": failOn("bad") } });
  await publishAll(engine, ["before", "bad", "after"], "alice");
  await publishAll(engine, ["other"], "bob");
  expect(engine.requests("a.on")).toEqual(["before", "bad", "other"]);
  const { subscriptions } = await engine.admin.listSubscriptions({});
  expect(subscriptions).toMatchObject([{ name: "a.all", partitions: 2, lag: 2n, status: "retrying", error: "no bad" }]);
  await engine.advance(5000);
  expect(engine.requests("a.on").slice(3)).toEqual(["bad", "after"]);
});

test("lists an exhausted event as failed, goes on, and delivers it again on a retry", async () => {
  const verbs = { "a.on": failOn(2) };
  const engine = await start(topic() + subscriber("a"), { verbs });
  await publishAll(engine, [1, 2, 3]);
  await engine.advance(30 * day);
  const failed = await engine.failed();
  expect(failed).toMatchObject([{ verb: "a.on", origin: "subscription a.all", error: "no 2", failures: 1 }]);
  delete verbs["a.on"];
  await engine.admin.retryAsyncCall({ id: failed[0].id });
  await engine.rest();
  expect(engine.requests("a.on")).toEqual([1, 2, 3, 2]);
  expect(await engine.failed()).toEqual([]);
});

test("publishes a dead letter on exhaustion, but lists an event that no longer fits", async () => {
  const extra = "+deadletter a.dead topic dead Any subscription morgue a.dead verb bury(Any) Unit +subscribe morgue";
  const verbs = { "a.on": (event) => Promise.reject(event === "unfit" ? cutOff("request") : new Error("boom")) };
  const engine = await start(topic() + subscriber("a", { extra, retry: "+retry 1 1s 1s" }), { verbs });
  await publishAll(engine, ["unfit", { n: 1 }]);
  await engine.advance(1000);
  expect(engine.requests("a.on")).toEqual(["unfit", { n: 1 }, { n: 1 }]);
  expect(engine.requests("a.bury")).toEqual([{ event: { n: 1 }, error: "boom" }]);
  expect(await engine.failed()).toMatchObject([{ error: "cut off: request" }]);
  expect(engine.logged.map(({ message }) => message)).toEqual([
    "delivery failed, giving up (see ftl async list --failed): cut off: request",
    "delivery failed, trying again in 1s: boom",
    "delivery failed, giving up (it goes to the topic a.dead): boom",
  ]);
});

test.each(storeKinds)("keeps a dead letter that nothing subscribes to on the failed list, on %s", async (kind) => {
  const schema = topic() + subscriber("a", { extra: "+deadletter a.dead topic dead Any" });
  const engine = await startEngine(await freshStore(kind), schema, { verbs: { "a.on": failOn(1) } });
  await publishAll(engine, [1]);
  await engine.advance(30 * day);
  const failed = await engine.failed();
  expect(failed).toMatchObject([{ verb: "a.on", origin: "subscription a.all", error: "no 1" }]);
  expect(await engine.admin.getAsyncCall({ id: failed[0].id })).toMatchObject({ request: "1" });
});

test("a reset wins over the delivery that is under way", async () => {
  const [entered, gate] = [Promise.withResolvers(), Promise.withResolvers()];
  const hold = async (event) => event === 2 && (entered.resolve() ?? gate.promise);
  const engine = await start(topic() + subscriber("a"), { verbs: { "a.on": hold } });
  await publishAll(engine, [1]);
  await engine.publish("pub.events", 2);
  await entered.promise;
  await engine.admin.resetSubscription({ subscription: "a.all", to: "beginning" });
  gate.resolve();
  await engine.rest();
  expect(engine.requests("a.on")).toEqual([1, 2, 1, 2]);
});

test("forgets only a subscription that is no longer deployed", async () => {
  const engine = await start(topic() + subscriber("a"));
  await expect(engine.admin.deleteSubscription({ subscription: "a.all" })).rejects.toThrow("a.all is deployed");
  await engine.deploy(topic());
  await publishAll(engine, [1]);
  expect((await engine.admin.listSubscriptions({})).subscriptions).toMatchObject([{ lag: 1n, status: "not deployed" }]);
  await engine.admin.deleteSubscription({ subscription: "a.all" });
  expect((await engine.admin.listSubscriptions({})).subscriptions).toEqual([]);
});

describe("a topic that is renamed before its subscriber", () => {
  const realm = (published, followed) =>
    `module pub { export topic ${published} Any }${subscriber("a").replace("events", followed)}`;
  const modules = (...names) => parseSchema(`realm test { ${realm(...names)} }`).realms[0].modules;

  test("objects when the subscription leaves events behind", async () => {
    const store = await freshStore("sqlite");
    const engine = await startEngine(store, topic() + subscriber("a"));
    const objections = () => strandedWork(store.mailboxes, modules("news", "events"), modules("news", "news"));
    expect(await objections()).toEqual([]);
    await engine.deploy(topic());
    await publishAll(engine, [1, 2]);
    expect(await objections()).toEqual([
      "the subscription a.all has 2 undelivered event(s), and they would stay behind in pub.events once it follows pub.news",
    ]);
  });

  test("leaves rows that are reset and deleted one by one", async () => {
    const { admin, ...engine } = await start(realm("events", "events"));
    for (const name of ["events", "news", "latest"]) {
      await engine.deploy(realm(name, name));
      await engine.publish(`pub.${name}`, name);
      await engine.rest();
    }
    const reset = (topic) => admin.resetSubscription({ subscription: "all", topic, to: "beginning" });
    const lags = async () => (await admin.listSubscriptions({})).subscriptions.map((row) => `${row.topic} ${row.lag}`);
    expect(await reset()).toMatchObject({ subscription: "a.all", topic: "pub.latest", lag: 1n });
    await engine.rest();
    await reset("news");
    expect(await lags()).toEqual(["pub.events 0", "pub.latest 0", "pub.news 1"]);
    await expect(admin.deleteSubscription({ subscription: "all", topic: "latest" })).rejects.toThrow("is deployed");
    await admin.deleteSubscription({ subscription: "all", topic: "pub.events" });
    expect(await lags()).toEqual(["pub.latest 0", "pub.news 1"]);
    await engine.deploy(topic() + subscriber("b"));
    await expect(reset()).rejects.toThrow("all could be a.all or b.all");
    await expect(admin.resetSubscription({ subscription: "a.all", to: "latest" })).rejects.toThrow("with --topic");
  });
});

test("passes on the publisher's request id and envelope", async () => {
  const engine = await start(topic() + subscriber("a"));
  await engine.publish("pub.events", 1, undefined, { requestId: "r-7", envelope: { trace: "t" } });
  await engine.rest();
  expect(engine.calls).toMatchObject([{ requestId: "r-7", envelope: { trace: "t" }, background: true }]);
});

test("refuses another module's topic, and an event over 4 MiB", async () => {
  const engine = await start(topic() + subscriber("a"));
  await expect(engine.publish("a.events", 1)).rejects.toMatchObject({ code: "permission_denied" });
  const largest = "é".repeat(2 ** 21 - 1);
  await expect(engine.publish("pub.events", `${largest}x`)).rejects.toThrow(
    "4194305 bytes of JSON, and the limit is 4 MiB",
  );
  await publishAll(engine, [largest]);
  expect(engine.requests("a.on").map((event) => event === largest)).toEqual([true]);
});
