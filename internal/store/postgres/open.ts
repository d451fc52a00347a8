import postgres, { type Sql } from "postgres";
import { Failure, messageOf, systemCode } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import { pendingMigrations, type Store } from "../store.ts";
import { postgresDeployments } from "./deployments.ts";
import { postgresMailboxes } from "./mailboxes.ts";
import { migrations } from "./migrations.ts";
import { postgresRecords } from "./records.ts";
import { postgresSessions } from "./sessions.ts";
import { Watchdog } from "./watchdog.ts";

/** The bytes of "ftl". Every release must take the same lock. */
const migrationLock = 0x66746c;
const undefinedTable = "42P01";

export async function openPostgres(url: string, log: Log): Promise<Store> {
  const place = placeOf(url);
  const client = `ftl ${crypto.randomUUID()}`;

  const watchdog = new Watchdog(() => isServerIdle(url, client));
  const { socket } = watchdog;

  let sql: Sql | undefined;
  let setup: Sql | undefined;
  try {
    sql = connectPostgres(url, client, { max: 6, query_timeout: 15, socket });
    // An ordinary start takes no lock, so a node that hangs while it starts holds up no other.
    if (!(await isCurrent(sql))) {
      // A migration, or the wait for another node's, takes as long as it takes.
      setup = connectPostgres(url, client, { max: 1, query_timeout: 0 });
      await migrate(setup, place, log);
    }
  } catch (error) {
    await sql?.end({ timeout: 1 });
    if (error instanceof Failure) throw error;
    throw new Failure(`cannot open ${place}: ${messageOf(error)}`, "check --database, or FTL_DATABASE");
  } finally {
    await setup?.end({ timeout: 1 });
  }

  // Its own connection, so that a busy pool cannot make a live node look dead.
  const heartbeat = connectPostgres(url, client, { max: 1, query_timeout: 3, socket });
  return {
    deployments: postgresDeployments(sql),
    mailboxes: postgresMailboxes(sql, watchdog),
    records: postgresRecords(sql),
    sessions: postgresSessions(heartbeat, client),
    async close() {
      await Promise.all([sql.end({ timeout: 2 }), heartbeat.end({ timeout: 2 })]);
    },
  };
}

/** A transaction that waits for its client counts as work: it keeps its locks until the server ends it, which is soon. */
async function isServerIdle(url: string, client: string): Promise<boolean> {
  const sql = connectPostgres(url, "ftl watchdog", { max: 1, query_timeout: 2 });
  try {
    return (
      (await sql`select from pg_stat_activity where application_name = ${client} and state <> 'idle'`).length === 0
    );
  } finally {
    await sql.end({ timeout: 0 });
  }
}

export function connectPostgres(
  url: string,
  client: string,
  options: { max: number; query_timeout: number; socket?: Watchdog["socket"] },
): Sql {
  return postgres(url, {
    ...options,
    connect_timeout: 5,
    cancel_timeout: 2,
    onnotice: false,
    // Requests are waiting, so a database that is back must be noticed soon.
    backoff: (attempts) => Math.min(attempts * 0.05, 0.5),
    connection: { application_name: client },
    // Counters and times are all far below 2^53.
    types: { int8: { to: 20, from: [20], serialize: String, parse: Number } },
  });
}

export async function migrate(sql: Sql, place: string, log: Log): Promise<void> {
  const from = await sql.begin("isolation level read committed", async (tx) => {
    const [server] = await tx<{ encoding: string }[]>`select current_setting('server_encoding') as encoding`;
    if (server?.encoding !== "UTF8") {
      throw new Failure(`${place} has the encoding ${server?.encoding}`, "create it with ENCODING 'UTF8'");
    }
    // The timeout frees the lock if this node is paused or cut off between two statements.
    await tx`select set_config('idle_in_transaction_session_timeout', '10s', true), pg_advisory_xact_lock(${migrationLock})`;
    await tx`create table if not exists ftl_migrations (version integer primary key, at timestamptz default now())`;
    const [row] = await tx<{ version: number | null }[]>`select max(version) as version from ftl_migrations`;
    const version = row?.version ?? 0;
    for (const [index, migration] of pendingMigrations(migrations, version, place).entries()) {
      await tx.unsafe(migration);
      await tx`insert into ftl_migrations (version) values (${version + index + 1})`;
    }
    return version;
  });
  if (from > 0 && from < migrations.length) {
    log({ level: "info", message: `migrated the store to format version ${migrations.length}` });
  }
}

async function isCurrent(sql: Sql): Promise<boolean> {
  try {
    const [row] = await sql<{ version: number | null }[]>`select max(version) as version from ftl_migrations`;
    return row?.version === migrations.length;
  } catch (error) {
    if (systemCode(error) === undefinedTable) return false;
    throw error;
  }
}

/** Host, port and database only: a password may be in the user part or in the query. */
export function placeOf(url: string): string {
  const [, hosts, database = ""] =
    /^postgres(?:ql)?:\/\/(?:[^/?#]*@)?([^/?#@]*)(\/[^?#@]*)?(?:\?[^@]*)?$/.exec(url) ?? [];
  if (hosts === undefined || !/^((\[[^\]]*\]|[^:,]*)(:\d+)?(,|$))+$/.test(hosts)) {
    throw new Failure(
      "the database URL is not a PostgreSQL URL",
      "write postgres://USER:PASSWORD@HOST:PORT/DATABASE, with special characters percent-encoded",
    );
  }
  return `the database ${hosts}${database}`;
}
