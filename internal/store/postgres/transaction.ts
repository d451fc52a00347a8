import type { ISql, PendingQuery, Row, Sql } from "postgres";
import { systemCode } from "../../base/failure.ts";
import type { Decide, Mailbox, MailboxStore, Scope, Writes } from "../mailboxes.ts";
import { type Guess, OwnMailboxes } from "./own-mailboxes.ts";
import { onIndexes } from "./plans.ts";
import type { Watchdog } from "./watchdog.ts";
import { statementsOf } from "./writes.ts";

const maxTries = 10;

interface Begun {
  now: number;
  /** What `xmin` is in the rows that the transaction writes. */
  version: string;
}

type Connected = <T>(transaction: (sql: ISql) => Promise<T>) => Promise<T>;

interface Done {
  writes: Writes;
  version: string;
}

/**
 * A transaction takes two round trips: one to lock and read, and one to write and commit. On mailboxes that this node
 * is working on it takes one, which locks them and writes only if they are as the node left them.
 */
export function transactor(pool: Sql, watchdog: Watchdog): MailboxStore["transact"] {
  const own = new OwnMailboxes();

  const connected: Connected = async (transaction) => {
    const sql = await pool.reserve();
    try {
      return await watchdog.watch(transaction(sql));
    } catch (error) {
      await watchdog.watch(sql`rollback`).catch(() => {});
      throw error;
    } finally {
      sql.release();
    }
  };

  return async (scope, decide) => {
    const guess = own.guess(scope);
    let done = guess && (await onGuess(connected, guess, scope, decide));
    if (guess && !done) own.forget(scope.names);
    done ??= await onLocks(connected, scope, decide);
    own.committed(scope, done.writes, done.version);
  };
}

export function columns(sql: ISql): PendingQuery<Row[]> {
  return sql`name, queue, source, head, cursor, due_at as "dueAt", owner, status, trouble, state,
             updated_at as "updatedAt", expires_at as "expiresAt"`;
}

/** Nothing, and nothing written, if the guess will not do. */
async function onGuess(connected: Connected, guess: Guess, scope: Scope, decide: Decide): Promise<Done | undefined> {
  let needsClock = false;
  const writes = decide(guess.mailboxes, () => {
    needsClock = true;
    return scope.now;
  });
  if (needsClock) return undefined;
  const write = (): Promise<Done | undefined> => connected((sql) => writeIfUnchanged(sql, guess, writes));
  try {
    return await write();
  } catch (error) {
    if (isConflict(error)) return undefined;
    // Often the connection had gone stale. If the first try did commit, the second finds a change or a conflict.
    const done = await write().catch(() => undefined);
    if (done) return done;
    throw error;
  }
}

async function onLocks(connected: Connected, scope: Scope, decide: Decide): Promise<Done> {
  for (let tries = 1; ; tries++) {
    let locked = false;
    try {
      return await connected(async (sql) => {
        const { mailboxes, now, version } = await lock(sql, scope);
        locked = true;
        const writes = decide(mailboxes, () => now);
        await sql.batch([...statementsOf(sql, writes, sql`true`), sql`commit`]);
        return { writes, version };
      });
    } catch (error) {
      // Before the writes, a second try is safe whatever went wrong: often the connection had gone stale.
      if (!(locked ? isConflict(error) && tries < maxTries : tries === 1)) throw error;
    }
  }
}

/** Another node created the same mailbox, or two waited for each other. */
function isConflict(error: unknown): boolean {
  return ["23505", "40P01"].includes(systemCode(error) ?? "");
}

/** The timeouts free the locks of a node that is cut off, between two round trips or (from PostgreSQL 17) within one. */
function begin(sql: ISql): [PendingQuery<Row[]>, PendingQuery<Begun[]>] {
  return [
    sql`begin isolation level read committed`,
    sql<Begun[]>`
      select (extract(epoch from clock_timestamp()) * 1000)::bigint as now, (txid_current() % 4294967296)::text as version,
        ${onIndexes(sql)}, set_config('idle_in_transaction_session_timeout', '4000', true),
        case when current_setting('transaction_timeout', true) = '0' then set_config('transaction_timeout', '35s', true) end,
        case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end`,
  ];
}

/** A wrong guess raises no error, which would go in the server's log. */
async function writeIfUnchanged(sql: ISql, { mailboxes, versions }: Guess, writes: Writes): Promise<Done | undefined> {
  const [, [begun], [check]] = await sql.batch([
    ...begin(sql),
    sql<{ unchanged: string }[]>`
      with guess as materialized (select ${versions}::text::jsonb as versions),
      locked as (
        select xmin::text = (select versions from guess) ->> name as same from ftl_mailboxes
        where name = any(array(select jsonb_object_keys(versions) from guess)) order by name for update)
      select set_config(
        'ftl.unchanged', (count(*) = ${mailboxes.length} and count(*) filter (where same) = count(*))::text, true
      ) as unchanged from locked`,
    ...statementsOf(sql, writes, sql`current_setting('ftl.unchanged')::boolean`),
    sql`commit`,
  ]);
  return begun && check?.unchanged === "true" ? { writes, version: begun.version } : undefined;
}

async function lock(sql: ISql, { sources, names, due, now }: Scope): Promise<Begun & { mailboxes: Mailbox[] }> {
  // Every node locks sources first and then the rest, each by name, so none waits in a circle. Followers are
  // read by a later statement than their sources, which therefore sees one that was added during the wait.
  const reads: PendingQuery<Mailbox[]>[] = [];
  if (sources.length > 0) {
    reads.push(sql`
      select ${columns(sql)} from ftl_mailboxes where name = any(${sources}::text[]) order by name for update`);
  }
  if (sources.length + names.length > 0) {
    reads.push(sql`
      select ${columns(sql)} from ftl_mailboxes
      where name = any(${names}::text[] || array(select name from ftl_mailboxes where source = any(${sources}::text[])))
      order by name for update`);
  }
  for (const { queue, limit } of due) {
    reads.push(sql`
      select ${columns(sql)} from ftl_mailboxes where queue = ${queue} and due_at <= ${now} and owner is null
      order by due_at limit ${limit} for update skip locked`);
  }
  const [, [begun], ...found] = await sql.batch([...begin(sql), ...reads]);
  return { ...(begun as Begun), mailboxes: found.flat() };
}
