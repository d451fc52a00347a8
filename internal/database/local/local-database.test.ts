import { expect, test } from "bun:test";
import { readdirSync, readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import postgres from "postgres";
import { afterRun, afterTest } from "../../../fixtures/support/cleanup.ts";
import { fakeTime, isPending } from "../../../fixtures/support/fake-time.ts";
import { tempDir } from "../../../fixtures/support/files.ts";
import { until } from "../../../fixtures/support/wait.ts";
import { servedUrl } from "./address.ts";
import { postgresVersion } from "./data-folder.ts";
import { LocalDatabase } from "./local-database.ts";

const dir = tempDir();
const warnings = [];
const options = { key: "bank.main", dir, warn: (text) => warnings.push(text) };
const database = await LocalDatabase.open(options);
afterRun(() => database.stop());

function client(more, url = database.url) {
  const sql = postgres(url, { onnotice: false, connect_timeout: 60, ...more });
  afterTest(() => sql.end({ timeout: 0 }));
  return sql;
}

const failureOf = (query) =>
  query.then(
    () => undefined,
    (error) => error,
  );

test("the stored format names the PostgreSQL that PGlite is: a new one needs an upgrade step", async () => {
  const [{ major }] = await client()`select current_setting('server_version_num')::int / 10000 as major`;
  expect(major).toBe(postgresVersion);
  expect(JSON.parse(readFileSync(join(dir, "format.json"), "utf8"))).toEqual({ version: 1, postgres: major });
});

test("only its owner can reach the socket", async () => {
  expect(await servedUrl(dir)).toBe(database.url);
  expect(statSync(new URL(database.url).searchParams.get("host")).mode & 0o777).toBe(0o700);
});

test("transactions from two pools neither mix nor show their work early", async () => {
  const pools = [client(), client({ prepare: false })];
  await pools[0]`create table accounts as select id, 100 as balance from generate_series(0, 1) id`;
  const transfer = (sql, fails) =>
    sql.begin(async (tx) => {
      const [{ balance }] = await tx`select balance from accounts where id = ${0}`;
      await tx`update accounts set balance = ${balance - 1} where id = ${0}`;
      await Bun.sleep(1);
      if (fails) await tx`select 1 / 0`;
      await tx`update accounts set balance = balance + 1 where id = ${1}`;
    });
  const total = async (sql) => (await sql`select sum(balance)::int from accounts where id >= ${0}`)[0].sum;
  const rounds = Array.from({ length: 40 }, (_, n) =>
    Promise.all([failureOf(transfer(pools[n % 2], n % 5 === 0)), total(pools[n % 2])]),
  );
  const outcomes = (await Promise.all(rounds)).map(([error, sum]) => [error?.code, sum]);
  expect(outcomes).toEqual(rounds.map((_, n) => [n % 5 === 0 ? "22012" : undefined, 200]));
  expect(await pools[0]`select balance from accounts order by id`.values()).toEqual([[68], [132]]);
});

test("a client that dies loses its transaction and its prepared statements, and the next goes on", async () => {
  const [dying, other] = [client({ max: 1 }), client()];
  await other`create table notes (text text)`;
  await dying`begin`;
  await dying`insert into notes values (${"lost"})`;
  const waiting = other`insert into notes values ('kept') returning text`.execute();
  await dying.end({ timeout: 0 });
  await waiting;
  expect(await other`select text from notes`.values()).toEqual([["kept"]]);
  expect(
    await other`select from pg_prepared_statements where statement like 'insert into notes values ($1)'`,
  ).toHaveLength(0);
});

test("a transaction that waits for a query outside itself is ended after 10 seconds, and told why", async () => {
  const [sql, other] = [client(), client()];
  await Promise.all([sql`select 1`, other`select 1`]);
  const time = fakeTime();
  const ended = failureOf(sql.begin(async () => await other`select 1`));
  await time.until(time.hasTimer);
  await time.pass(9_999);
  expect(isPending(ended)).toBe(true);
  await time.pass(1);
  expect((await ended).message).toContain("query only through the client that begin() passes");
  time.end();
  expect(warnings.pop()).toContain("a transaction was rolled back");
  expect(await sql`select 2`.values()).toEqual([[2]]);
});

test("a setting does not leak to another client", async () => {
  const [one, other] = [client({ max: 1 }), client()];
  await one`set timezone = 'Asia/Tokyo'`;
  expect(await one`show timezone`.values()).toEqual([["Asia/Tokyo"]]);
  expect(await other`show timezone`.values()).toEqual([["UTC"]]);
});

test("cursors, COPY, notifications, extensions and large values work", async () => {
  const sql = client();
  await sql`create table lines (n int)`;
  await pipeline(Readable.from(["1\n2\n", "3\n"]), await sql`copy lines from stdin`.writable());
  const bad = pipeline(Readable.from(["x\n"]), await sql`copy lines from stdin`.writable());
  expect((await failureOf(bad)).code).toBe("22P02");
  const mixed = pipeline(Readable.from(["4\n"]), await sql`select 1; copy lines from stdin`.writable());
  expect((await failureOf(mixed)).message).toContain("only by itself");
  expect((await Array.fromAsync(await sql`copy lines to stdout`.readable())).join("")).toBe("1\n2\n3\n");
  expect((await Array.fromAsync(sql`select n from lines`.cursor(2))).map((rows) => rows.length)).toEqual([2, 1]);

  const heard = Promise.withResolvers();
  await client().listen("news", heard.resolve);
  await sql.notify("news", "hello");
  expect(await heard.promise).toBe("hello");

  await sql`create extension citext`;
  expect(await sql`select 'A'::citext = 'a', length(${"é".repeat(2 ** 20)}::text)`.values()).toEqual([[true, 2 ** 20]]);
});

test("an endless query is ended by cancelling it, and the other clients go on with what was committed", async () => {
  const [sql, idle, waiting] = [1, 2, 3].map(() => client({ max: 1, cancel_timeout: 0 }));
  await sql`create table kept as select 42 as answer`;
  const prepared = (other) => other`select answer from kept where answer > ${0}`.values();
  const statements = () => waiting`select from pg_prepared_statements where statement like '%from kept where%'`;
  await Promise.all([prepared(idle), prepared(waiting)]);
  const before = (await statements()).length;
  const endless = sql`do $$ begin loop end loop; end $$`.simple().execute();
  const ended = failureOf(endless);
  await until(() => endless.active);
  await endless.cancel();
  const queued = Promise.all([prepared(waiting), waiting`insert into kept values (${-1}) returning answer`.values()]);
  expect((await ended).message).toContain("a query was cancelled");
  expect([...(await queued), await prepared(idle)]).toEqual([[[42]], [[-1]], [[42]]]);
  expect(await statements()).toHaveLength(before);
  expect(await sql`select answer from kept order by 1`.values()).toEqual([[-1], [42]]);
});

test("a query whose client has gone runs on for 10 seconds", async () => {
  const [leaving, other] = [client({ max: 1 }), client({ max: 1 })];
  await Promise.all([leaving`select 1`, other`select 1`]);
  const endless = leaving`do $$ begin loop end loop; end $$`.simple().execute();
  void failureOf(endless);
  await until(() => endless.active);
  const time = fakeTime();
  await leaving.end({ timeout: 0 });
  const waiting = other`select 2`.values().execute();
  await time.until(time.hasTimer);
  warnings.length = 0;
  await time.pass(9_999);
  expect(warnings).toEqual([]);
  await time.pass(1);
  time.end();
  expect(await waiting).toEqual([[2]]);
  expect(warnings).toEqual(["the local database restarts: a query ran on after its client had gone"]);
});

test("a query that overflows the stack fails instead of hanging", async () => {
  const error = await failureOf(client()`select repeat('[', 1000000)::jsonb`);
  expect(error.message).toContain("a query crashed it");
});

test.each([
  ['{ "version": 2 }', "has format version 2; this ftl reads 1; upgrade ftl"],
  ['{ "version": 1, "postgres": 18 }', "holds the files of PostgreSQL 18"],
  ["{", "is damaged"],
])("a folder whose format is %s is refused untouched", async (format, message) => {
  const foreign = tempDir({ "format.json": format });
  const other = await LocalDatabase.open({ ...options, dir: foreign });
  const error = await failureOf(client({}, other.url)`select 1`);
  await other.stop();
  expect(error.message).toContain(message);
  expect(readdirSync(foreign).sort()).toEqual(["format.json", "store.lock"]);
  expect(readFileSync(join(foreign, "format.json"), "utf8")).toBe(format);
});
