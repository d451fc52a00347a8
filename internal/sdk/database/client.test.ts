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
