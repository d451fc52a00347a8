import { expect, test } from "bun:test";
import postgres from "postgres";
import { Link } from "../../../faults/link.ts";
import { afterTest } from "../../../fixtures/support/cleanup.ts";
import { query } from "../../../fixtures/support/postgres.ts";
import { storeAt, storePlace } from "../../../fixtures/support/stores.ts";
import { until } from "../../../fixtures/support/wait.ts";
import { Draft } from "../../durable/dispatch/draft.ts";

/** Edits mailboxes as the session "me", and gives how often it had to decide. */
async function edit({ mailboxes }, scope, change) {
  let decisions = 0;
  await mailboxes.transact({ sources: [], due: [], now: 1, session: "me", ...scope }, (locked, sharedNow) => {
    const draft = new Draft(locked, 1, sharedNow);
    decisions++;
    change(draft);
    return draft.writes();
  });
  return decisions;
}

const letter = { verb: null, body: "{}", requestId: "", envelope: null };
const add = (store, name, scope) =>
  edit(store, { names: [name], ...scope }, (draft) =>
    draft.append(draft.get(name) ?? draft.create(name, "q", { owner: "me" }), letter),
  );
const headOf = async (store, name) => (await store.mailboxes.get([name]))[0]?.head;

/** A store that owns the mailbox "a", and reaches its database through a link. */
async function linked() {
  const place = await storePlace("postgres");
  const link = new Link(place.database);
  const store = await storeAt({ ...place, database: await link.listen() });
  afterTest(() => link[Symbol.dispose]());
  await add(store, "a");
  return { link, store, database: place.database };
}

test("writes nothing that was decided on a mailbox which another node has since changed, made or removed", async () => {
  const place = await storePlace("postgres");
  const [ours, theirs] = [await storeAt(place), await storeAt(place)];
  expect([await add(ours, "a", { fresh: ["a"] }), await add(ours, "a")]).toEqual([1, 1]);
  await add(theirs, "a");
  expect([await add(ours, "a"), await add(ours, "a"), await headOf(ours, "a")]).toEqual([2, 1, 5]);

  await add(theirs, "b");
  expect([await add(ours, "b", { fresh: ["b"] }), await headOf(ours, "b")]).toEqual([2, 2]);

  await edit(theirs, { names: ["b"] }, (draft) => draft.remove(draft.get("b")));
  expect([await add(ours, "b"), await headOf(ours, "b")]).toEqual([2, 1]);

  await add(theirs, "a");
  await edit(ours, { names: ["a", "b"] }, (draft) => {
    if (draft.get("a").head !== 5) return;
    draft.trim({ log: "a", after: 0, through: 5 });
    draft.remove(draft.get("b"));
    draft.create("c", "q");
  });
  expect(await query(place.database, "table ftl_messages")).toHaveLength(7);
  expect([await headOf(ours, "b"), await headOf(ours, "c")]).toEqual([1, undefined]);

  let time;
  await edit(ours, { names: ["a"] }, (draft) => {
    time = draft.sharedNow;
  });
  expect(time).toBeGreaterThan(Date.parse("2020-01-01"));
});

test("a commit whose reply is lost is not made twice", async () => {
  const { link, store, database } = await linked();
  // The client sends a statement that it has not yet prepared in two round trips.
  await add(store, "a");
  link.dropReplies();
  const outcome = add(store, "a").catch(() => "unknown");
  await until(async () => (await query(database, "table ftl_messages")).length === 3);
  link.cut();
  link.heal();
  expect([await outcome, await headOf(store, "a")]).toEqual(["unknown", 3]);
});

test("gives up silent connections before a query's timeout, but waits for a database that is slow", async () => {
  const [silent, slow] = [await linked(), await linked()];
  const holder = postgres(slow.database, { max: 1 });
  afterTest(() => holder.end());
  await holder.unsafe("begin; select from ftl_mailboxes for update");
  const backends = () =>
    query(
      slow.database,
      "select pid from pg_stat_activity where wait_event_type = 'Lock' and datname = current_database()",
    );
  const patient = add(slow.store, "a");
  const [waiting] = await until(async () => (await backends()).length > 0 && backends());

  await Promise.all([1, 2, 3].map(() => headOf(silent.store, "a")));
  silent.link.blackHole();
  silent.link.heal();
  const began = performance.now();
  await add(silent.store, "a");
  expect(performance.now() - began).toBeLessThan(15_000);
  expect(await headOf(silent.store, "a")).toBe(2);

  expect([...(await backends())]).toEqual([waiting]);
  await holder.unsafe("commit");
  expect(await patient).toBe(1);
});
