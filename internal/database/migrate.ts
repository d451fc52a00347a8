import postgres, { type ISql, type Options, PostgresError, type Sql } from "postgres";
import { dsnName } from "../../schema/model.ts";
import type { DatabaseSource, Migration } from "../artefact/migrations.ts";
import { Failure, messageOf } from "../base/failure.ts";
import { oddSpaceHint } from "../base/text-file.ts";
import { placeOf } from "../store/postgres/open.ts";
import { type Applied, checksumOf, pendingOf } from "./history.ts";

const historyTable = "ftl_db_migrations";
const historyVersion = 1;
/** The bytes of "ftldb". Every release must take the same lock. */
const migrationLock = 0x66746c6462;
const lockPollMs = 100;
const withoutTransaction = /^--\s*ftl:no-transaction\s*$/m;

/** Where a database is. */
export interface Target {
  /** `module.name`. */
  key: string;
  url: string;
  local: boolean;
}

/** One connection, which is known to work. */
export async function connectTo({ key, url, local }: Target, options: Options = {}): Promise<Sql> {
  let sql: Sql | undefined;
  const advice = `set its URL with: ftl secret set ${dsnName(key)}`;
  try {
    placeOf(url);
    sql = postgres(url, {
      max: 1,
      onnotice: false,
      prepare: false,
      max_lifetime: null,
      idle_timeout: null,
      // A local one answers once it has started, which after a crash means reading its log.
      connect_timeout: local ? 300 : 5,
      ...options,
    });
    await sql`select 1`;
    return sql;
  } catch (error) {
    await sql?.end({ timeout: 0 });
    const absent = error instanceof PostgresError && error.code === "3D000";
    const first = absent ? "make it on the server with CREATE DATABASE" : error instanceof Failure && error.hint;
    const hint = [first, advice].filter(Boolean).join(absent ? ", or " : "; ");
    throw new Failure(`cannot open the database ${key}: ${messageOf(error)}`, local ? undefined : hint);
  }
}

/** The migrations that `migrate` would run, and those that have run and that `source` lacks. It changes nothing. */
export async function standingOf(
  sql: ISql,
  source: DatabaseSource,
  target: Target,
): Promise<{ pending: Migration[]; unknown: Applied[] }> {
  // Modules may share a server's database. A local one has one owner, whose name may have changed.
  const applied = (await hasHistory(sql))
    ? await sql<(Applied & { version: number })[]>`
      select distinct on (1) number::float8, name, checksum, version from ${sql(historyTable)}
      where database = ${target.key} or ${target.local} order by 1, database = ${target.key} desc`
    : [];
  if (applied.some(({ version }) => version > historyVersion))
    throw new Failure(`the database ${target.key} was migrated by a newer release of ftl`, "upgrade ftl");
  return {
    pending: pendingOf(source, applied, target.local),
    unknown: applied.filter((past) => !source.migrations.some(({ number }) => number === past.number)),
  };
}

/** Runs each pending migration once, in a transaction of its own, however many processes try at the same time. */
export async function migrate(
  sql: Sql,
  source: DatabaseSource,
  target: Target,
  onApplied: (migration: Migration) => void,
): Promise<void> {
  const pending = async (on: ISql): Promise<Migration[]> => (await standingOf(on, source, target)).pending;
  while ((await pending(sql)).length > 0) {
    let next: Migration | undefined;
    try {
      await sql.begin("isolation level read committed", async (tx) => {
        // Polled: CREATE INDEX CONCURRENTLY would wait for a statement that waited for its lock.
        const [lock] = await tx`select pg_try_advisory_xact_lock(${migrationLock}) as taken`;
        [next] = lock?.taken ? await pending(tx) : [];
        if (!next) return;
        await createHistory(tx);
        if (withoutTransaction.test(next.sql)) return void (await tx`select pg_advisory_lock(${migrationLock})`);
        // Whatever queues behind a waiting ALTER TABLE is the traffic of the version that still serves.
        await tx`set local lock_timeout = '10s'`;
        await run(tx, next, target.key);
      });
      if (next && withoutTransaction.test(next.sql))
        await run(sql, next, target.key).finally(() => sql`select pg_advisory_unlock(${migrationLock})`);
    } catch (error) {
      throw next && !(error instanceof Failure) ? failureOf(next, target.key, error) : error;
    }
    if (next) onApplied(next);
    else await Bun.sleep(lockPollMs);
  }
}

async function run(sql: ISql, migration: Migration, key: string): Promise<void> {
  await sql.unsafe(migration.sql);
  // A dump empties the search path, for one.
  await sql`reset all`;
  const { number, name } = migration;
  const row = { database: key, number, name, checksum: checksumOf(migration), version: historyVersion };
  await sql`insert into ${sql(historyTable)} ${sql(row)}`;
}

async function hasHistory(sql: ISql): Promise<boolean> {
  // Not to_regclass: it answers from the session's cache, which may miss a table that another has just made.
  const [table] = await sql`
    select exists (
      select from pg_class join pg_namespace on pg_namespace.oid = relnamespace
      where relname = ${historyTable} and nspname = any(current_schemas(false))
    ) as found`;
  return table?.found;
}

async function createHistory(sql: ISql): Promise<void> {
  if (await hasHistory(sql)) return;
  await sql`
    create table ${sql(historyTable)} (
      database text not null,
      number bigint not null,
      name text not null,
      checksum text not null,
      version integer not null,
      applied_at timestamptz not null default now(),
      primary key (database, number)
    )`;
}

function failureOf({ file, sql }: Migration, key: string, error: unknown): Failure {
  const known = error instanceof PostgresError ? error : undefined;
  // PostgreSQL counts characters, from 1.
  const before = known?.position
    ? [...sql]
        .slice(0, Number(known.position) - 1)
        .join("")
        .split("\n")
    : undefined;
  const place = before ? `${file}:${before.length}:${(before.at(-1)?.length ?? 0) + 1}` : file;
  const advice = known?.code === "25001" && "put it in a migration of its own, with the line: -- ftl:no-transaction";
  // To PostgreSQL such a space is a letter.
  const oddSpace = before && oddSpaceHint({ label: file, text: sql }, before.length);
  const hint = [known?.detail, known?.hint, advice, oddSpace].filter(Boolean).join(" ");
  return new Failure(`${place}: the migration failed on the database ${key}: ${messageOf(error)}`, hint || undefined);
}
