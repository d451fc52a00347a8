import type { ISql, PendingQuery, Row, Sql } from "postgres";
import { systemCode } from "../../base/failure.ts";
import type { Mailbox, MailboxStore, Scope, Writes } from "../mailboxes.ts";
import { indexesOnly } from "./plans.ts";

type Decide = Parameters<MailboxStore["transact"]>[1];

/** Another node created the same mailbox, or two waited for each other. */
const conflicts = ["23505", "40P01"];
const maxTries = 10;

/** Takes two round trips: one to lock and read, and one to write and commit. */
export async function transact(pool: Sql, scope: Scope, decide: Decide): Promise<void> {
  for (let tries = 1; ; tries++) {
    const sql = await pool.reserve();
    let locked = false;
    try {
      const { mailboxes, now } = await lock(sql, scope);
      locked = true;
      await sql.batch([...write(sql, decide(mailboxes, now)), sql`commit`]);
      return;
    } catch (error) {
      await sql`rollback`.catch(() => {});
      // Before the writes, a second try is safe whatever went wrong: often the connection had gone stale.
      const again = locked ? conflicts.includes(systemCode(error) ?? "") && tries < maxTries : tries === 1;
      if (!again) throw error;
    } finally {
      sql.release();
    }
  }
}

export function columns(sql: ISql): PendingQuery<Row[]> {
  return sql`name, queue, source, head, cursor, due_at as "dueAt", owner, status, trouble, state,
             updated_at as "updatedAt", expires_at as "expiresAt"`;
}

/** Rows travel as one JSON text, which keeps the number of statements and parameters constant. */
export function asJson(rows: object[]): string {
  return JSON.stringify(rows);
}

async function lock(sql: ISql, { sources, names, due, now }: Scope): Promise<{ mailboxes: Mailbox[]; now: number }> {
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
  const [, , [settings], ...found] = await sql.batch([
    sql`begin isolation level read committed`,
    indexesOnly(sql),
    sql<{ now: number }[]>`
      select (extract(epoch from clock_timestamp()) * 1000)::bigint as now,
        set_config('idle_in_transaction_session_timeout', '4000', true),
        case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end`,
    ...reads,
  ]);
  return { mailboxes: found.flat(), now: settings?.now ?? now };
}

function write(sql: ISql, { created, updated, removed, appended, trimmed }: Writes): PendingQuery<Row[]>[] {
  const insert = (mailboxes: Mailbox[]): PendingQuery<Row[]> => sql`
    insert into ftl_mailboxes (
      name, queue, source, head, cursor, due_at, owner, status, updated_at, expires_at, trouble, state)
    select * from json_to_recordset(${asJson(mailboxes)}::text::json) as given (
      name text, queue text, source text, head bigint, cursor bigint, "dueAt" bigint, owner text, status text,
      "updatedAt" bigint, "expiresAt" bigint, trouble text, state text)`;
  const statements: PendingQuery<Row[]>[] = [];
  if (removed.length > 0) {
    statements.push(
      sql`delete from ftl_mailboxes where name = any(${removed}::text[])`,
      sql`delete from ftl_messages where log = any(${removed}::text[])`,
    );
  }
  if (created.length > 0) statements.push(sql`${insert(created)} order by name collate "C"`);
  if (updated.length > 0) {
    // The rows are locked, so each conflicts. Unlike an update's join, that leaves the planner no bad choice.
    statements.push(sql`
      ${insert(updated)} on conflict (name) do update
      set (head, cursor, due_at, owner, status, updated_at, expires_at, trouble, state) = (
        excluded.head, excluded.cursor, excluded.due_at, excluded.owner, excluded.status, excluded.updated_at,
        excluded.expires_at, excluded.trouble, excluded.state)`);
  }
  if (appended.length > 0) {
    statements.push(sql`
      insert into ftl_messages (log, seq, verb, request_id, at, envelope, body)
      select * from json_to_recordset(${asJson(appended)}::text::json)
        as given (log text, seq bigint, verb text, "requestId" text, at bigint, envelope text, body text)`);
  }
  for (const { log, after, through } of trimmed) {
    statements.push(sql`delete from ftl_messages where log = ${log} and seq > ${after} and seq <= ${through}`);
  }
  return statements;
}
