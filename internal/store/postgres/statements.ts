import type { ISql, PendingQuery, Row } from "postgres";
import type { Mailbox, Scope, Writes } from "../mailboxes.ts";
import type { Guess } from "./own-mailboxes.ts";
import { onIndexes } from "./plans.ts";

// What a transaction on mailboxes says. The texts are constants, since putting them together from fragments is work
// for every commit. Rows travel as one JSON text, which keeps the number of statements and parameters constant.

export interface Begun {
  now: number;
  /** What `xmin` is in the rows that the transaction writes. */
  version: string;
}

export const selectMailboxes = `
  select name, queue, source, head, cursor, due_at as "dueAt", owner, status, trouble, state,
    updated_at as "updatedAt", expires_at as "expiresAt" from ftl_mailboxes`;

/** Set by `check`, and otherwise for every transaction. No write has an effect without it. */
const mayWrite = "current_setting('ftl.may_write')::boolean";

const insertMailboxes = `
  insert into ftl_mailboxes (
    name, queue, source, head, cursor, due_at, owner, status, updated_at, expires_at, trouble, state)
  select * from json_to_recordset($1::text::json) as given (
    name text, queue text, source text, head bigint, cursor bigint, "dueAt" bigint, owner text, status text,
    "updatedAt" bigint, "expiresAt" bigint, trouble text, state text)
  where ${mayWrite}`;

const texts = {
  // The timeouts free the locks of a node that is cut off, between two round trips or (from PostgreSQL 17) within one.
  settings: `
    select (extract(epoch from clock_timestamp()) * 1000)::bigint as now, (txid_current() % 4294967296)::text as version,
      ${onIndexes}, set_config('ftl.may_write', 'true', true),
      set_config('idle_in_transaction_session_timeout', '4000', true),
      case current_setting('transaction_timeout', true) when '0' then set_config('transaction_timeout', '35s', true) end,
      case current_setting('synchronous_commit') when 'off' then set_config('synchronous_commit', 'on', true) end`,

  lockSources: `${selectMailboxes} where name = any($1::text[]) order by name for update`,
  lockRest: `${selectMailboxes}
    where name = any($1::text[] || array(select name from ftl_mailboxes where source = any($2::text[])))
    order by name for update`,
  lockDue: `${selectMailboxes} where queue = $1 and due_at <= $2 and owner is null
    order by due_at limit $3 for update skip locked`,

  // A wrong guess raises no error, which would go in the server's log.
  check: `
    with guess as materialized (select $1::text::jsonb as versions),
    locked as (
      select xmin::text = (select versions from guess) ->> name as same from ftl_mailboxes
      where name = any(array(select jsonb_object_keys(versions) from guess)) order by name for update)
    select set_config(
      'ftl.may_write', (count(*) = $2 and count(*) filter (where same) = count(*))::text, true
    )::boolean as right from locked`,

  remove: `
    with gone as (delete from ftl_mailboxes where name = any($1::text[]) and ${mayWrite})
    delete from ftl_messages where log = any($1::text[]) and ${mayWrite}`,
  create: `${insertMailboxes} order by name collate "C"`,
  // The rows are locked, so each conflicts. Unlike an update's join, that leaves the planner no bad choice.
  update: `${insertMailboxes} on conflict (name) do update
    set (head, cursor, due_at, owner, status, updated_at, expires_at, trouble, state) = (
      excluded.head, excluded.cursor, excluded.due_at, excluded.owner, excluded.status, excluded.updated_at,
      excluded.expires_at, excluded.trouble, excluded.state)`,
  append: `
    insert into ftl_messages (log, seq, verb, request_id, at, envelope, body)
    select * from json_to_recordset($1::text::json)
      as given (log text, seq bigint, verb text, "requestId" text, at bigint, envelope text, body text)
    where ${mayWrite}`,
  // "offset 0" keeps the planner from making a join of it, which could read all messages.
  trim: `
    delete from ftl_messages where ${mayWrite} and ctid = any(array(
      select found.ctid from json_to_recordset($1::text::json) as given (log text, after bigint, through bigint),
      lateral (select ctid from ftl_messages where log = given.log and seq > after and seq <= through offset 0) as found))`,
};

export function begin(sql: ISql): [PendingQuery<Row[]>, PendingQuery<Begun[]>] {
  return [sql`begin isolation level read committed`, statement(sql, "settings")];
}

/**
 * Every node locks sources first and then the rest, each by name, so none waits in a circle. Followers are read by a
 * later statement than their sources, which therefore sees one that was added during the wait.
 */
export function lock(sql: ISql, { sources, names, due, now }: Scope): PendingQuery<Mailbox[]>[] {
  const reads: PendingQuery<Mailbox[]>[] = [];
  if (sources.length > 0) reads.push(statement(sql, "lockSources", sources));
  if (sources.length + names.length > 0) reads.push(statement(sql, "lockRest", names, sources));
  for (const { queue, limit } of due) reads.push(statement(sql, "lockDue", queue, now, limit));
  return reads;
}

/** Locks the mailboxes of the guess. Unless it was right, the writes that follow do nothing. */
export function check(sql: ISql, { versions, mailboxes }: Guess): PendingQuery<{ right: boolean }[]> {
  return statement(sql, "check", versions, mailboxes.length);
}

export function commit(sql: ISql, { created, updated, removed, appended, trimmed }: Writes): PendingQuery<Row[]>[] {
  const writes: PendingQuery<Row[]>[] = [];
  if (removed.length > 0) writes.push(statement(sql, "remove", removed));
  if (created.length > 0) writes.push(statement(sql, "create", JSON.stringify(created)));
  if (updated.length > 0) writes.push(statement(sql, "update", JSON.stringify(updated)));
  if (appended.length > 0) writes.push(statement(sql, "append", JSON.stringify(appended)));
  if (trimmed.length > 0) writes.push(statement(sql, "trim", JSON.stringify(trimmed)));
  return [...writes, sql`commit`];
}

function statement<Found extends Row>(
  sql: ISql,
  name: keyof typeof texts,
  ...values: (string | number | string[])[]
): PendingQuery<Found[]> {
  return sql.unsafe<Found[]>(texts[name], values, { prepare: true, simple: false });
}
