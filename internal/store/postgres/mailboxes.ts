import type { Sql } from "postgres";
import { boundsOf, type Mailbox, type MailboxStore, type Message } from "../mailboxes.ts";
import { announcements } from "./announcements.ts";
import { indexed } from "./plans.ts";
import { selectMailboxes } from "./statements.ts";
import { transactor } from "./transaction.ts";
import type { Watchdog } from "./watchdog.ts";

export function postgresMailboxes(sql: Sql, watchdog: Watchdog): MailboxStore {
  return {
    transact: transactor(sql, watchdog),

    async read(ranges, maxBytes) {
      const rows = await indexed(
        sql,
        sql<(Message & { place: number })[]>`
        select place, log, seq, verb, body, request_id as "requestId", envelope, at
        from json_to_recordset(${JSON.stringify(ranges.map((range, place) => ({ ...range, place })))}::text::json)
          as wanted (place int, log text, after bigint, through bigint),
        lateral (
          select seq, verb, body, request_id, envelope, at,
            sum(octet_length(body)) over (order by seq rows unbounded preceding) - octet_length(body) as earlier
          from ftl_messages where log = wanted.log and seq > after and seq <= through
        ) as found
        where earlier < ${maxBytes}`,
      );
      const found = ranges.map((): Message[] => []);
      for (const { place, ...message } of rows) found[place]?.push(message);
      return found.map((messages) => messages.sort((a, b) => a.seq - b.seq));
    },

    get: (names) => indexed(sql, sql<Mailbox[]>`${sql.unsafe(selectMailboxes)} where name = any(${names}::text[])`),

    list(listing) {
      const { status, limit } = listing;
      const [from, to] = boundsOf(listing);
      // The index of unfinished mailboxes is used only by a query that repeats its condition.
      const unfinished = status === "open" || status === "failed" ? sql`and status <> 'done'` : sql``;
      return indexed(
        sql,
        sql<Mailbox[]>`
        ${sql.unsafe(selectMailboxes)}
        where name > ${from} and name < ${to} ${status ? sql`and status = ${status}` : sql``} ${unfinished}
        order by name limit ${limit}`,
      );
    },

    nextDue: (queues) =>
      indexed(
        sql,
        sql<{ queue: string; dueAt: number }[]>`
        select wanted.queue, due_at as "dueAt" from unnest(${queues}::text[]) as wanted (queue),
        lateral (
          select due_at from ftl_mailboxes where queue = wanted.queue and due_at is not null and owner is null
          order by due_at limit 1
        ) as earliest`,
      ),

    async expired(now, limit) {
      const rows = await indexed(
        sql,
        sql<{ name: string }[]>`
        select name from ftl_mailboxes where expires_at <= ${now} order by expires_at limit ${limit}`,
      );
      return rows.map((row) => row.name);
    },

    async lastBefore({ log, after, through }, time) {
      const [row] = await indexed(
        sql,
        sql<{ seq: number | null }[]>`
        select max(seq) as seq from ftl_messages
        where log = ${log} and seq > ${after} and seq <= ${through} and at < ${time}`,
      );
      return row?.seq ?? undefined;
    },

    async clear() {
      await sql`truncate ftl_mailboxes, ftl_messages`;
    },

    ...announcements(sql),
  };
}
