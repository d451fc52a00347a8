import type { SessionStore } from "../sessions.ts";
import type { Connection } from "./connection.ts";

/** Only one node at a time uses the folder, so sessions need no table: those of an earlier run have all ended. */
export function sqliteSessions(db: Connection): SessionStore {
  const expiries = new Map<string, number>();
  return {
    async renew({ id, ttlMs, now }) {
      expiries.set(id, now + ttlMs);
      const owned = await db.all<{ name: string; owner: string }>(
        "select name, owner from mailboxes where owner is not null",
      );
      return owned.filter(({ owner }) => owner === id || (expiries.get(owner) ?? 0) <= now);
    },

    async end(id) {
      expiries.delete(id);
    },
  };
}
