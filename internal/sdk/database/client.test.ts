import { expect, test } from "bun:test";
import { afterTest } from "../../../fixtures/support/cleanup.ts";
import { fakeTime, isPending } from "../../../fixtures/support/fake-time.ts";
import { freshDatabase } from "../../../fixtures/support/postgres.ts";
import { databaseClient } from "./client.ts";

const url = await freshDatabase();

function clientOf(first) {
  const secrets = { "main-dsn": JSON.stringify(first) };
  const host = { module: { name: "m" }, settings: () => ({ secrets }), journal() {}, invocation() {} };
  const db = databaseClient(host, "main", false);
  afterTest(() => db.end({ timeout: 0 }));
  return { db, secrets };
}

test.each([
  [10, ""],
  [2, "?max=2"],
])("a runner has %d connections with the URL options '%s', and further queries wait", async (most, options) => {
  const { db } = clientOf(url + options);
  const held = await Promise.all(Array.from({ length: most }, () => db.reserve()));
  const backendOf = async (sql) => (await sql`select pg_backend_pid() as pid`)[0].pid;
  const waiting = backendOf(db);
  const backends = await Promise.all(held.map(backendOf));
  held[0].release();
  expect([new Set(backends).size, await waiting]).toEqual([most, backends[0]]);
});

test("a query has 60 seconds to finish once the URL has changed", async () => {
  const time = fakeTime();
  const { db, secrets } = clientOf(url);
  const slow = db`select pg_sleep(100)`.execute();
  const ended = slow.catch((error) => error);
  await time.until(() => slow.active);
  secrets["main-dsn"] = JSON.stringify(`${url}?max=1`);
  expect(db.options.max).toBe(1);
  await time.pass(0);
  await time.pass(59_999);
  expect(isPending(ended)).toBe(true);
  await time.pass(1);
  expect((await ended).code).toBe("CONNECTION_DESTROYED");
});

test.each([
  ["renamed", "rename column shelf to place", "place"],
  ["widened", "alter column shelf type varchar(20)", "shelf"],
])("a query on every connection goes on after its column is %s", async (table, change, column) => {
  const { db } = clientOf(`${url}?max=3`);
  await db.unsafe(`create table ${table} as select 1 as id, 'a'::varchar(9) as shelf`);
  const read = async (sql) => (await sql`select * from ${sql(table)} where id = ${1}`)[0];
  const reserved = await db.reserve();
  const readAll = () => Promise.all([reserved, ...Array(20).fill(db)].map(read));
  await readAll();
  await db.unsafe(`alter table ${table} ${change}`);
  expect(await readAll()).toEqual(Array(21).fill({ id: 1, [column]: "a" }));
});

test("a transaction that meets a renamed column fails whole, and spares the other connections", async () => {
  const { db } = clientOf(`${url}?max=2`);
  await db.unsafe("create table counts as select 0 as n, 1 as old");
  const count = () => db.begin((tx) => tx`update counts set n = n + 1 returning *`);
  await Promise.all([count(), count()]);
  await db`alter table counts rename column old to young`;
  await expect(count()).rejects.toThrow("cached plan must not change result type");
  await Promise.all([count(), count()]);
  expect([...(await db`select * from counts`)]).toEqual([{ n: 4, young: 1 }]);
});
