import { describe, expect, test } from "bun:test";
import { storeAt, storeKinds, storePlace } from "../../fixtures/support/stores.ts";
import { until } from "../../fixtures/support/wait.ts";

const nulls = { source: null, dueAt: null, owner: null, trouble: null, state: null, expiresAt: null };
const box = (name, fields) => ({
  name,
  queue: "q",
  head: 0,
  cursor: 0,
  status: "open",
  updatedAt: 1,
  ...nulls,
  ...fields,
});
const message = (log, seq, fields) => ({
  log,
  seq,
  verb: null,
  body: "{}",
  requestId: "r",
  envelope: null,
  at: seq,
  ...fields,
});
const writes = (some) => ({ created: [], updated: [], removed: [], appended: [], trimmed: [], ...some });
const scope = (some) => ({ sources: [], names: [], due: [], now: 100, ...some });
const write = (store, some) => store.transact(scope(), () => writes(some));
const names = (mailboxes) => mailboxes.map(({ name }) => name);

describe.each(storeKinds)("mailboxes on %s", (kind) => {
  let place;
  async function emptyStore() {
    place ??= await storePlace(kind);
    const store = await storeAt(place);
    await store.mailboxes.clear();
    return store;
  }

  test("gives back exactly what was written", async () => {
    const { mailboxes } = await emptyStore();
    const odd = `é😀'"\\,{}%_ null`;
    const big = Number.MAX_SAFE_INTEGER;
    const written = box(`fsm/${odd}`, { head: big, dueAt: big, owner: "me", state: JSON.stringify(`\0${odd}`) });
    const letter = message(written.name, 1, { verb: "a.b", body: '{"n": 9223372036854775807}', envelope: '"\\ud800"' });
    await write(mailboxes, { created: [written], appended: [letter] });
    expect(await mailboxes.get([written.name, "other"])).toEqual([written]);
    expect(await mailboxes.read([{ log: written.name, after: 0, through: 1 }], 1)).toEqual([[letter]]);

    const changed = { ...written, cursor: 7, status: "failed", trouble: "{}", owner: null, expiresAt: 5, updatedAt: 2 };
    await write(mailboxes, { updated: [changed] });
    expect(await mailboxes.get([written.name])).toEqual([changed]);
  });

  test("locks the named mailboxes, a source's followers, and what is longest due", async () => {
    const { mailboxes } = await emptyStore();
    const due = [box("third", { dueAt: 30 }), box("first", { dueAt: 10 }), box("second", { dueAt: 20 })];
    const notDue = [box("owned", { dueAt: 1, owner: "x" }), box("later", { queue: "r", dueAt: 101 }), box("parked")];
    await write(mailboxes, {
      created: [box("log"), box("follower", { source: "log" }), box("named"), ...due, ...notDue],
    });
    let locked;
    const wanted = ["q", "r"].map((queue) => ({ queue, limit: 2 }));
    await mailboxes.transact(scope({ sources: ["log"], names: ["named", "missing"], due: wanted }), (found) => {
      locked = names(found);
      return writes();
    });
    expect(locked.sort()).toEqual(["first", "follower", "log", "named", "second"]);
    expect(await mailboxes.nextDue(["q", "r", "s"])).toEqual([
      { queue: "q", dueAt: 10 },
      { queue: "r", dueAt: 101 },
    ]);
  });

  test("loses no update among transactions that race to create and change a mailbox", async () => {
    const { mailboxes } = await emptyStore();
    const increment = () =>
      mailboxes.transact(scope({ names: ["n"] }), ([found]) =>
        writes(found ? { updated: [{ ...found, head: found.head + 1 }] } : { created: [box("n", { head: 1 })] }),
      );
    await Promise.all(Array.from({ length: 30 }, increment));
    expect((await mailboxes.get(["n"]))[0].head).toBe(30);
  });

  test("writes nothing of a transaction that fails part way", async () => {
    const { mailboxes } = await emptyStore();
    await expect(
      write(mailboxes, { created: [box("a")], appended: [message("a", 1), message("a", 1)] }),
    ).rejects.toThrow();
    expect(await mailboxes.get(["a"])).toEqual([]);
    await write(mailboxes, { created: [box("a")], appended: [message("a", 1)] });
  });

  test("reads ranges up to a size, and trims and removes messages", async () => {
    const { mailboxes } = await emptyStore();
    const appended = ["a", "b"].flatMap((log) => [1, 2, 3, 4, 5].map((seq) => message(log, seq, { body: "ééééé" })));
    await write(mailboxes, { created: [box("a"), box("b")], appended });
    const ranges = [
      { log: "b", after: 1, through: 4 },
      { log: "a", after: 0, through: 9 },
    ];
    const read = async (bytes) =>
      (await mailboxes.read(ranges, bytes)).map((found) => found.map(({ seq }) => seq).join(""));
    expect(await read(1000)).toEqual(["234", "12345"]);
    expect(await read(20)).toEqual(["23", "12"]);
    expect(await read(1)).toEqual(["2", "1"]);
    expect(await mailboxes.lastBefore(ranges[0], 4)).toBe(3);
    expect(await mailboxes.lastBefore(ranges[0], 2)).toBeUndefined();
    await write(mailboxes, { removed: ["b"], trimmed: [{ log: "a", after: 0, through: 3 }] });
    expect(await read(1000)).toEqual(["", "45"]);
  });

  test("lists by prefix and status in pages, and finds what has expired", async () => {
    const { mailboxes } = await emptyStore();
    const done = box("p/B", { status: "done", expiresAt: 50 });
    await write(mailboxes, { created: [box("p/a", { status: "failed" }), done, box("p/😀"), box("p0"), box("p.x/a")] });
    const list = async (listing) => names(await mailboxes.list({ prefix: "p/", limit: 9, ...listing }));
    expect(await list()).toEqual(["p/B", "p/a", "p/😀"]);
    expect(await list({ after: "p/B", limit: 1 })).toEqual(["p/a"]);
    expect(await Promise.all(["open", "done", "failed"].map((status) => list({ status })))).toEqual([
      ["p/😀"],
      ["p/B"],
      ["p/a"],
    ]);
    expect([await mailboxes.expired(49, 9), await mailboxes.expired(50, 9)]).toEqual([[], ["p/B"]]);
  });

  test("reports a session's own mailboxes, and another's once it has ended or run out", async () => {
    const { mailboxes, sessions } = await emptyStore();
    const renew = async (id, ttlMs = 60_000) => names(await sessions.renew({ id, ttlMs, now: Date.now() })).sort();
    for (const id of ["live", "ending", "lapsing"]) await renew(id);
    await write(mailboxes, { created: ["me", "live", "ending", "lapsing"].map((owner) => box(owner, { owner })) });
    expect(await renew("me")).toEqual(["me"]);
    await sessions.end("ending");
    await renew("lapsing", 1);
    await until(async () => (await renew("me")).length === 3);
    expect(await renew("me")).toEqual(["ending", "lapsing", "me"]);
  });
});
