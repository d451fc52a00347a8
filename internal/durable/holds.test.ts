import { describe, expect, test } from "bun:test";
import { epoch, startEngine } from "../../fixtures/support/engine.ts";
import { freshStore, storeKinds } from "../../fixtures/support/stores.ts";
import { until } from "../../fixtures/support/wait.ts";

const quotas = {
  pair: { limit: 2, onLimit: "reject" },
  line: { limit: 1, onLimit: "throttle" },
  rate: { limit: 3, perMs: 60_000, onLimit: "reject" },
  paced: { limit: 2, perMs: 60_000, onLimit: "throttle" },
};

async function node(store, options) {
  const { ask } = await startEngine(store, "module a {}", { policy: { quotas }, ...options });
  return {
    lease: (id, ttlMs = 60_000, request = {}) =>
      ask("a", "lease.take", { id, key: "k", ttlMs, verb: `v${id}` }, {}, request),
    take: (name, id = crypto.randomUUID()) => ask("a", "quota.take", { id, name }),
    renew: (id) => ask("a", "hold.renew", { id }),
    release: (id) => ask("a", "hold.release", { id }),
  };
}

const outcomes = async (tries) => (await Promise.allSettled(tries)).map((one) => one.reason?.code ?? "held").sort();

describe.each(storeKinds)("across two nodes on %s", (kind) => {
  test("a lease has one holder, until it is released, its runner exits or it runs out", async () => {
    const store = await freshStore(kind);
    const [a, b] = [await node(store, { clock: undefined }), await node(store, { clock: undefined })];
    expect(await outcomes([a.lease("0"), b.lease("1"), a.lease("2")])).toEqual(["aborted", "aborted", "held"]);
    await Promise.all([a.release("0"), b.release("1"), a.release("2")]);

    const runner = new AbortController();
    await a.lease("3", 60_000, { runnerGone: runner.signal });
    runner.abort();
    await until(() => a.lease("4", 20).then(() => true));
    await until(() => b.lease("5").then(() => true));
    expect([await a.renew("4"), await b.renew("5")]).toEqual([false, true]);
    await a.release("4");
    await expect(a.lease("6")).rejects.toThrow('the lease "k" is taken by a.v5');
  });

  test("a quota's limit is shared", async () => {
    const store = await freshStore(kind);
    const nodes = [await node(store), await node(store)];
    const takes = (name) => outcomes([0, 1, 0, 1].map((index) => nodes[index].take(name)));
    expect(await takes("pair")).toEqual(["held", "held", "resource_exhausted", "resource_exhausted"]);
    expect(await takes("rate")).toEqual(["held", "held", "held", "resource_exhausted"]);
  });
});

test("on PostgreSQL a node with a fast clock cannot take a live lease", async () => {
  const store = await freshStore("postgres");
  await (await node(store)).lease("1");
  const fast = await node(store, { clock: { now: epoch + 600_000 } });
  await expect(fast.lease("2")).rejects.toMatchObject({ code: "aborted" });
});

test("a rate allows its limit in any period, and no more", async () => {
  const clock = { now: epoch };
  const { take } = await node(await freshStore("sqlite"), { clock });
  const granted = [];
  for (const second of [0, 50, 50, 59, 60, 61, 109, 110, 110, 110]) {
    clock.now = epoch + second * 1000;
    if ((await outcomes([take("rate")]))[0] === "held") granted.push(second);
  }
  expect(granted).toEqual([0, 50, 50, 60, 110, 110]);
  await expect(take("rate")).rejects.toThrow("the quota rate is used up: it allows 3 per 1m");
  await expect(take("rat")).rejects.toMatchObject({
    code: "not_found",
    message: expect.stringContaining("did you mean rate?"),
    private: true,
  });
});

test("throttled callers go in the order they came, without those who left", async () => {
  const clock = { now: epoch };
  const { take, release } = await node(await freshStore("sqlite"), { clock });
  const served = [];
  await take("line", "first");
  const waits = ["a", "gone", "b"].map((id) => take("line", id).then(() => served.push(id) && release(id)));
  const ended = outcomes(waits);
  await release("gone");
  expect(served).toEqual([]);
  await release("first");
  expect(await ended).toEqual(["canceled", "held", "held"]);
  expect(served).toEqual(["a", "b"]);

  const paced = [1, 2, 3].map(() => take("paced").then(() => clock.now - epoch));
  await Promise.all(paced.slice(0, 2));
  clock.now += 60_000;
  expect(await Promise.all(paced)).toEqual([0, 0, 60_000]);
});

test("tells a throttled caller how long it stood in line, which its slot's ttl does not include", async () => {
  const { take, release } = await node(await freshStore("sqlite"));
  expect(await take("line", "first")).toEqual({ ttlMs: 8000, waitedMs: 0 });
  const sent = performance.now();
  const waiting = take("line");
  // Commits keep their order, so by the end of this one it has been refused once.
  await take("pair");
  await release("first");
  const { waitedMs } = await waiting;
  expect(waitedMs).toBeWithin(Number.MIN_VALUE, performance.now() - sent);
});
