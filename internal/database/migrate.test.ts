import { expect, test } from "bun:test";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { freshDatabase, query } from "../../fixtures/support/postgres.ts";
import { checksumOf, pendingOf } from "./history.ts";
import { connectTo, migrate } from "./migrate.ts";

const sourceOf = (files) => ({
  module: "shop",
  name: "main",
  migrations: Object.entries(files).map(([name, sql]) => ({
    number: Number.parseInt(name, 10),
    name,
    file: `shop/db/main/${name}`,
    sql,
  })),
});

async function run(url, files, other = {}) {
  const target = { key: "shop.main", url, local: false, ...other };
  const sql = await connectTo(target);
  afterTest(() => sql.end());
  const ran = [];
  await migrate(sql, sourceOf(files), target, ({ name }) => ran.push(name));
  return ran;
}

const first = { "1_a.sql": "create table a (n int);\ninsert into a values (1);" };

test("each migration runs once when several processes try together", async () => {
  const url = await freshDatabase();
  const files = {
    ...first,
    "2_slow.sql": "select pg_sleep(0.1); insert into a values (2);",
    "3_index.sql": "-- ftl:no-transaction\ncreate index concurrently on a (n);",
    "4_dump.sql": "select set_config('search_path', '', false); insert into public.a values (4);",
    "5_own.sql": "begin; insert into a values (5); commit;",
  };
  const ran = await Promise.all([1, 2, 3, 4].map(() => run(url, files)));
  expect(ran.flat().sort()).toEqual(Object.keys(files));
  expect([...(await query(url, "select n from a order by n"))]).toEqual([{ n: 1 }, { n: 2 }, { n: 4 }, { n: 5 }]);
  expect(await query(url, "select from pg_indexes where tablename = 'a'")).toHaveLength(1);
  expect(await run(url, first)).toEqual([]);

  await query(url, "update ftl_db_migrations set version = 2");
  await expect(run(url, files)).rejects.toThrow("the database shop.main was migrated by a newer release of ftl");
});

test("a local database keeps its history under a new name, where a server's holds one for each module", async () => {
  const url = await freshDatabase();
  const files = { ...first, "2_b.sql": "select 1" };
  await run(url, first);
  for (const ran of [["2_b.sql"], []]) expect(await run(url, files, { key: "store.main", local: true })).toEqual(ran);
  expect(await run(url, { "1_own.sql": "select 1" }, { key: "mail.main" })).toEqual(["1_own.sql"]);
});

test("a failed migration is named with its line, leaves nothing behind, and can be mended", async () => {
  const url = await freshDatabase();
  const broken = "create table b (n int);\n-- 🙂🙂🙂\ninsert into nowhere values (1);";
  await expect(run(url, { ...first, "2_b.sql": broken })).rejects.toThrow(
    'shop/db/main/2_b.sql:3:13: the migration failed on the database shop.main: relation "nowhere" does not exist',
  );
  const refusal = await run(url, { ...first, "2_b.sql": "create index concurrently on a (n)" }).catch((error) => error);
  expect(refusal.hint).toContain("-- ftl:no-transaction");
  const pasted = await run(url, { ...first, "2_b.sql": "create\u00a0table b (n int)" }).catch((error) => error);
  expect(pasted.hint).toContain("non-breaking");
  expect(await run(url, { ...first, "2_b.sql": "create table b (n int)" })).toEqual(["2_b.sql"]);
});

test("a migration waits 10 seconds for a table's lock, unless it says otherwise", async () => {
  const url = await freshDatabase();
  const files = { "1_a.sql": "create table a as select current_setting('lock_timeout') as wait" };
  await run(url, files);
  await using reader = await connectTo({ key: "shop.main", url });
  await reader`begin`;
  expect(await reader`select wait from a`.values()).toEqual([["10s"]]);
  const impatient = { ...files, "2_b.sql": "set lock_timeout = '1ms'; drop table a" };
  await expect(run(url, impatient)).rejects.toThrow(/2_b.sql: the migration failed.*lock timeout/);
  await reader`rollback`;
});

test("a URL that is not one is not shown", async () => {
  const error = await run("mysql://root:hunter2@db/shop", first).catch((failure) => failure);
  expect(error.message).toBe("cannot open the database shop.main: the database URL is not a PostgreSQL URL");
  expect(error.hint).toContain("ftl secret set shop.main-dsn");
});

const past = { "1_a.sql": "a;\nb;\n", "3_c.sql": "c;" };
const applied = sourceOf(past).migrations.map((migration) => ({ ...migration, checksum: checksumOf(migration) }));
const pending = (files) => pendingOf(sourceOf(files), applied, false).map(({ name }) => name);

test.each([
  ["an edit", { ...past, "3_c.sql": "d;" }, "shop/db/main/3_c.sql was edited after it ran on the database shop.main"],
  ["a number used again", { "1_a.sql": "a;\nb;", "3_d.sql": "d;" }, "3_d.sql has the number of 3_c.sql"],
  ["a deletion", { "3_c.sql": "c;" }, "the migration 1_a.sql ran on the database shop.main, and its file is gone"],
  [
    "a late arrival",
    { ...past, "2_b.sql": "b;" },
    "2_b.sql has not run on the database shop.main, and the later 3_c.sql",
  ],
])("%s is refused by name", (_, files, message) => {
  expect(() => pending(files)).toThrow(message);
});

test("a new name, trimmed spaces and a file with no statement yet change nothing", () => {
  const files = { "01_renamed.sql": "a;  \nb;", "3_c.sql": "c;\n\n", "4_new.sql": "-- to come\n", "5_e.sql": "e;" };
  expect(pending(files)).toEqual(["5_e.sql"]);
});

test("the checksum that databases have stored stays the same", () => {
  expect(checksumOf({ sql: "select 1;\n" })).toBe("354b7196c9ba5fb4b21cf615bb6ec4cd5c07503c34229feef033fc081a8c03f4");
});
