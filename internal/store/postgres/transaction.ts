import type { ISql, Sql } from "postgres";
import { systemCode } from "../../base/failure.ts";
import type { Decide, MailboxStore, Scope, Writes } from "../mailboxes.ts";
import { type Guess, OwnMailboxes } from "./own-mailboxes.ts";
import { type Begun, begin, check, commit, lock } from "./statements.ts";
import type { Watchdog } from "./watchdog.ts";

const maxTries = 10;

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
        const [, [begun], ...found] = await sql.batch([...begin(sql), ...lock(sql, scope)]);
        const { now, version } = begun as Begun;
        locked = true;
        const writes = decide(found.flat(), () => now);
        await sql.batch(commit(sql, writes));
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

async function writeIfUnchanged(sql: ISql, guess: Guess, writes: Writes): Promise<Done | undefined> {
  const [, [begun], [checked]] = await sql.batch([...begin(sql), check(sql, guess), ...commit(sql, writes)]);
  return begun && checked?.right ? { writes, version: begun.version } : undefined;
}
