import { keyBounds, type RecordStore } from "../records.ts";
import type { Connection } from "./connection.ts";

const live = "select key, value from records where space = ? and (expires_at is null or expires_at > ?)";

export function sqliteRecords(db: Connection): RecordStore {
  const get: RecordStore["get"] = async (space, keys) => {
    const sql = `${live} and key in (select value from json_each(?))`;
    const rows = await db.all<{ key: string; value: string }>(sql, space, Date.now(), JSON.stringify(keys));
    return new Map(rows.map(({ key, value }) => [key, value]));
  };

  const write: RecordStore["write"] = (space, { put = [], remove = [] }) =>
    db.write([
      {
        sql: "insert into record_spaces values (?, 1) on conflict do update set version = version + 1",
        each: [[space]],
      },
      { sql: "delete from records where space = ? and key = ?", each: remove.map((key) => [space, key]) },
      {
        sql: "insert or replace into records (space, key, expires_at, value) values (?, ?, ?, ?)",
        each: put.map(({ key, value, expiresAt }) => [
          space,
          key,
          expiresAt === undefined ? null : Math.ceil(expiresAt),
          value,
        ]),
      },
    ]);

  return {
    get,
    write: (space, change) => db.inTurn(() => write(space, change)),

    list(space, listing = {}) {
      const { from, below } = keyBounds(listing);
      const order = listing.descending ? "desc" : "asc";
      const sql = `${live} and key >= ? and key < ? and key is not ? order by key ${order} limit ?`;
      return db.all(sql, space, Date.now(), from, below, listing.after ?? null, listing.limit ?? -1);
    },

    create: (space, key, value) =>
      db.inTurn(async () => {
        const stored = (await get(space, [key])).get(key);
        if (stored === undefined) await write(space, { put: [{ key, value }] });
        return stored ?? value;
      }),

    async version(space) {
      const [row] = await db.all<{ version: number }>("select version from record_spaces where space = ?", space);
      return row?.version ?? 0;
    },

    async prune(now, limit) {
      const sql = "delete from records where rowid in (select rowid from records where expires_at <= ? limit ?)";
      return (await db.all(`${sql} returning 1`, now, limit)).length === limit;
    },
  };
}
