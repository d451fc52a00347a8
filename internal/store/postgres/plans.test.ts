import { expect, test } from "bun:test";
import { startEngine } from "../../../fixtures/support/engine.ts";
import { query } from "../../../fixtures/support/postgres.ts";
import { storeAt, storePlace } from "../../../fixtures/support/stores.ts";
import { until } from "../../../fixtures/support/wait.ts";

const backlog = 20_000;

test("no query reads through a backlog that grew after its plan was cached", async () => {
  const place = await storePlace("postgres");
  const sql = (text) => query(place.database, text);
  const store = await storeAt(place);
  const engine = await startEngine(store, "module a { topic t Any subscription s a.t verb on(Any) Unit +subscribe s }");
  async function work() {
    await engine.publish("a.t", 1);
    await engine.callAsync("a.on", 2, { delayMs: 1 });
    await engine.advance(1);
  }
  await work();
  await sql(`alter table ftl_mailboxes set (autovacuum_enabled = off);
             alter table ftl_messages set (autovacuum_enabled = off); analyze ftl_mailboxes, ftl_messages`);
  // PostgreSQL settles on a plan after five runs.
  for (let round = 0; round < 7; round++) await work();
  await sql(`
    insert into ftl_mailboxes (name, queue, head, cursor, due_at, status, updated_at)
      select 'call/' || n, 'call/away.verb', 1, 0, n, 'open', 0 from generate_series(1, ${backlog}) as n;
    insert into ftl_messages (log, seq, request_id, at, body)
      select 'call/' || n, 1, '', 0, '{}' from generate_series(1, ${backlog}) as n`);
  await work();
  await engine.durable.stop();
  await store.close();

  // A connection reports its counts as it ends.
  const others = "select from pg_stat_activity where datname = current_database() and pid <> pg_backend_pid()";
  await until(async () => (await sql(others)).length === 0);
  const [{ read }] = await sql(`select ((select sum(seq_tup_read) from pg_stat_user_tables)
                                      + (select sum(idx_tup_read) from pg_stat_user_indexes))::int as read`);
  expect(read).toBeWithin(1, backlog);
});
