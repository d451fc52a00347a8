import type { PendingQuery, Row, Sql } from "postgres";
import { keyBounds, type RecordStore } from "../records.ts";
import { indexed, indexesOnly } from "./plans.ts";

type Found = { key: string; value: string };

export function postgresRecords(sql: Sql): RecordStore {
  const live = (space: string): PendingQuery<Row[]> =>
    sql`space = ${space} and (expires_at is null or expires_at > ${Date.now()})`;

  // Comes first in every write: its row lock puts a space's writers in line, so they cannot deadlock.
  const nextVersion = (space: string): PendingQuery<Row[]> => sql`
    insert into ftl_record_spaces as old values (${space}, 1)
    on conflict (space) do update set version = old.version + 1`;

  return {
    async get(space, keys) {
      const rows = await indexed(
        sql,
        sql<Found[]>`
        select key, value from ftl_records where ${live(space)} and key = any(${keys}::text[])`,
      );
      return new Map(rows.map(({ key, value }) => [key, value]));
    },

    list(space, listing = {}) {
      const { from, below } = keyBounds(listing);
      return indexed(
        sql,
        sql<Found[]>`
        select key, value from ftl_records
        where ${live(space)} and key >= ${from} and key < ${below} and key is distinct from ${listing.after ?? null}
        order by key ${listing.descending ? sql`desc` : sql`asc`} limit ${listing.limit ?? null}`,
      );
    },

    async write(space, { put = [], remove = [] }) {
      // One statement may not change a row twice, so only the last of a key's values goes.
      const rows = [...new Map(put.map((record) => [record.key, record])).values()];
      await sql.batch([
        indexesOnly(sql),
        nextVersion(space),
        sql`delete from ftl_records where space = ${space} and key = any(${remove}::text[])`,
        sql`insert into ftl_records (space, key, expires_at, value)
            select ${space}, key, ceil("expiresAt"), value
            from json_to_recordset(${JSON.stringify(rows)}::text::json) as given (key text, "expiresAt" numeric, value text)
            on conflict (space, key) do update set value = excluded.value, expires_at = excluded.expires_at`,
      ]);
    },

    async create(space, key, value) {
      const [, , [row]] = await sql.batch([
        nextVersion(space),
        sql`insert into ftl_records as old (space, key, value) values (${space}, ${key}, ${value})
            on conflict (space, key) do update set value = excluded.value, expires_at = null
            where old.expires_at <= ${Date.now()}`,
        sql<Found[]>`select value from ftl_records where space = ${space} and key = ${key}`,
      ]);
      return row?.value ?? value;
    },

    async version(space) {
      const [row] = await sql<{ version: number }[]>`select version from ftl_record_spaces where space = ${space}`;
      return row?.version ?? 0;
    },

    async prune(now, limit) {
      const { count } = await sql`
        delete from ftl_records where (space, key) in (
          select space, key from ftl_records where expires_at <= ${now} limit ${limit} for update skip locked)`;
      return count === limit;
    },
  };
}
