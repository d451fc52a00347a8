import { hostname } from "node:os";
import type { Sql } from "postgres";
import type { SessionStore } from "../sessions.ts";
import { indexesOnly } from "./plans.ts";

/** `client` is the application name on all of this node's connections. */
export function postgresSessions(sql: Sql, client: string): SessionStore {
  let started = false;
  return {
    async renew({ id, ttlMs }) {
      // A killed predecessor on this host has no connections left, so its lease need not run out. That is
      // trusted only at start: later, a lost connection is as likely to be a live node's.
      if (!started) {
        await sql`
          delete from ftl_sessions where host = ${hostname()}
          and not exists (select from pg_stat_activity where application_name = client)`;
        started = true;
      }
      // The session commits first, so that it is not taken for ended while a lock is awaited below.
      await sql`
        insert into ftl_sessions values (${id}, ${hostname()}, ${client}, now() + ${ttlMs} * interval '1 ms')
        on conflict (id) do update set expires_at = excluded.expires_at`;
      const [, , owned] = await sql.batch([
        indexesOnly(sql),
        // A node that was paused inside a transaction still holds row locks that its successor needs.
        sql`
          with ended as (
            delete from ftl_sessions
            where id in (select id from ftl_sessions where expires_at <= now() for update skip locked)
            returning client
          )
          select (
            select count(pg_terminate_backend(pid)) from pg_stat_activity
            where application_name = ended.client and usename = current_user and backend_xid is not null
          ) from ended where client <> ${client}`,
        sql<{ name: string; owner: string }[]>`
          select name, owner from ftl_mailboxes
          where owner is not null and (owner = ${id} or owner not in (select id from ftl_sessions))`,
      ]);
      return [...owned];
    },

    async end(id) {
      await sql`delete from ftl_sessions where id = ${id}`;
    },
  };
}
