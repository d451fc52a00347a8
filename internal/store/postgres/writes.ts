import type { ISql, PendingQuery, Row } from "postgres";
import type { Mailbox, Writes } from "../mailboxes.ts";

/**
 * The statements that make the writes, or do nothing unless `condition` holds. Rows travel as one JSON text, which
 * keeps the number of statements and parameters constant.
 */
export function statementsOf(sql: ISql, writes: Writes, condition: PendingQuery<Row[]>): PendingQuery<Row[]>[] {
  const { created, updated, removed, appended, trimmed } = writes;
  const insert = (mailboxes: Mailbox[]): PendingQuery<Row[]> => sql`
    insert into ftl_mailboxes (
      name, queue, source, head, cursor, due_at, owner, status, updated_at, expires_at, trouble, state)
    select * from json_to_recordset(${JSON.stringify(mailboxes)}::text::json) as given (
      name text, queue text, source text, head bigint, cursor bigint, "dueAt" bigint, owner text, status text,
      "updatedAt" bigint, "expiresAt" bigint, trouble text, state text)
    where ${condition}`;
  const statements: PendingQuery<Row[]>[] = [];
  if (removed.length > 0) {
    statements.push(sql`
      with gone as (delete from ftl_mailboxes where name = any(${removed}::text[]) and ${condition})
      delete from ftl_messages where log = any(${removed}::text[]) and ${condition}`);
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
      select * from json_to_recordset(${JSON.stringify(appended)}::text::json)
        as given (log text, seq bigint, verb text, "requestId" text, at bigint, envelope text, body text)
      where ${condition}`);
  }
  if (trimmed.length > 0) {
    // `offset 0` keeps the planner from making a join of it, which could read all messages.
    statements.push(sql`
      delete from ftl_messages where ${condition} and ctid = any(array(
        select found.ctid
        from json_to_recordset(${JSON.stringify(trimmed)}::text::json) as given (log text, after bigint, through bigint),
        lateral (select ctid from ftl_messages where log = given.log and seq > after and seq <= through offset 0) as found))`);
  }
  return statements;
}
