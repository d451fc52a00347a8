import { boundsOf, type Mailbox, type MailboxStore, type Message, type Scope, type Writes } from "../mailboxes.ts";
import { RecentMailboxes } from "../recent-mailboxes.ts";
import type { Connection, Step, Value } from "./connection.ts";

const select = `select name, queue, source, head, cursor, due_at as dueAt, owner, status, trouble, state,
                updated_at as updatedAt, expires_at as expiresAt from mailboxes`;
const named = `${select} where name in (select value from json_each(?))`;
const messages = "select log, seq, verb, body, request_id as requestId, envelope, at from messages";
const inRange = "log = ?1 and seq > ?2 and seq <= ?3";

export function sqliteMailboxes(db: Connection): MailboxStore {
  // Only this process writes the file, so they are as on disk.
  const recent = new RecentMailboxes();

  async function lock({ sources, names, due, now }: Scope): Promise<Mailbox[]> {
    const known = names.map((name) => recent.get(name));
    if (sources.length + due.length === 0 && known.every((row) => row !== undefined)) return known;
    const rows = await db.read<Mailbox>([
      { sql: named, each: [[JSON.stringify([...sources, ...names])]] },
      { sql: `${select} where source = ?`, each: sources.map((source) => [source]) },
      {
        sql: `${select} where queue = ? and due_at <= ? and owner is null order by due_at limit ?`,
        each: due.map(({ queue, limit }) => [queue, now, limit]),
      },
    ]);
    return rows.flat();
  }

  return {
    transact: (scope, decide) =>
      db.inTurn(async () => {
        const locked = await lock(scope);
        const writes = decide(locked, () => scope.now);
        try {
          await db.write(stepsOf(writes, recent));
        } catch (error) {
          recent.clear();
          throw error;
        }
        for (const name of writes.removed) recent.forget(name);
        for (const mailbox of writes.updated) recent.keep({ ...mailbox });
      }),

    read: (ranges, maxBytes) =>
      db.read<Message>(
        ranges.map(({ log, after, through }) =>
          through === after + 1
            ? { sql: `${messages} where log = ? and seq = ?`, each: [[log, through]] }
            : {
                sql: `${messages} where log = ?1 and seq > ?2 and seq <= (
                        select max(seq) from (
                          select seq, sum(size) over (order by seq) - size as earlier
                          from (select seq, octet_length(body) as size from messages where ${inRange})
                        ) where earlier < ?4
                      ) order by seq`,
                each: [[log, after, through, maxBytes]],
              },
        ),
      ),

    get: (names) => db.all(named, JSON.stringify(names)),

    list(listing) {
      const { status, limit } = listing;
      const page = "name > ? and name < ? order by name limit ?";
      if (status === undefined) return db.all(`${select} where ${page}`, ...boundsOf(listing), limit);
      // The index of unfinished mailboxes is used only by a query that repeats its condition.
      const unfinished = status === "done" ? "" : "status <> 'done' and";
      return db.all(`${select} where ${unfinished} status = ? and ${page}`, status, ...boundsOf(listing), limit);
    },

    nextDue: (queues) =>
      db.all(
        `select * from (
           select value as queue,
             (select min(due_at) from mailboxes where queue = value and due_at is not null and owner is null) as dueAt
           from json_each(?)
         ) where dueAt is not null`,
        JSON.stringify(queues),
      ),

    async expired(now, limit) {
      const rows = await db.all<{ name: string }>(
        "select name from mailboxes where expires_at <= ? limit ?",
        now,
        limit,
      );
      return rows.map((row) => row.name);
    },

    async lastBefore({ log, after, through }, time) {
      const sql = `select max(seq) as seq from messages where ${inRange} and at < ?4`;
      const [row] = await db.all<{ seq: number | null }>(sql, log, after, through, time);
      return row?.seq ?? undefined;
    },

    clear: () =>
      db.inTurn(() => {
        recent.clear();
        return db.script("delete from mailboxes; delete from messages;");
      }),

    // There is no other node.
    announce() {},
    onAnnounce() {},
  };
}

function stepsOf({ created, updated, removed, appended, trimmed }: Writes, recent: RecentMailboxes): Step[] {
  // SQLite rewrites the index entries of every column that an update names, changed or not.
  const { moved = [], inPlace = [] } = Object.groupBy(updated, (box) =>
    isIndexedAlike(box, recent.get(box.name)) ? "inPlace" : "moved",
  );
  const gone = removed.map((name) => [name]);
  return [
    { sql: "delete from mailboxes where name = ?", each: gone },
    { sql: "delete from messages where log = ?", each: gone },
    {
      sql: `insert into mailboxes (head, cursor, due_at, owner, status, trouble, state, updated_at, expires_at, name,
            queue, source) values (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)`,
      each: created.map((box) => [...changeable(box), box.name, box.queue, box.source]),
    },
    {
      sql: `update mailboxes set head = ?, cursor = ?, due_at = ?, owner = ?, status = ?, trouble = ?, state = ?,
            updated_at = ?, expires_at = ? where name = ?`,
      each: moved.map((box) => [...changeable(box), box.name]),
    },
    {
      sql: "update mailboxes set head = ?, cursor = ?, trouble = ?, state = ?, updated_at = ? where name = ?",
      each: inPlace.map((box) => [box.head, box.cursor, box.trouble, box.state, box.updatedAt, box.name]),
    },
    {
      sql: "insert into messages (log, seq, verb, request_id, at, envelope, body) values (?, ?, ?, ?, ?, ?, ?)",
      each: appended.map((one) => [one.log, one.seq, one.verb, one.requestId, one.at, one.envelope, one.body]),
    },
    {
      sql: `delete from messages where ${inRange}`,
      each: trimmed.map(({ log, after, through }) => [log, after, through]),
    },
  ];
}

function isIndexedAlike(a: Mailbox, b: Mailbox | undefined): boolean {
  return a.dueAt === b?.dueAt && a.owner === b.owner && a.status === b.status && a.expiresAt === b.expiresAt;
}

function changeable(box: Mailbox): Value[] {
  return [box.head, box.cursor, box.dueAt, box.owner, box.status, box.trouble, box.state, box.updatedAt, box.expiresAt];
}
