import { existsSync } from "node:fs";
import { Failure } from "../../base/failure.ts";
import { pendingMigrations } from "../store.ts";
import { checkCurrent, eachColumn, notEmpty, type Rows, type Table, tables } from "../tables.ts";
import { Connection } from "./connection.ts";
import { migrations } from "./migrations.ts";
import { connectSqlite, storeFile, versionOf } from "./open.ts";

const pageRows = 2000;
const pageBytes = 2 ** 20;

/** Reads on a connection of its own, so a node that is using the store goes on writing. */
export async function* dumpSqlite(dataDir: string): AsyncGenerator<Rows> {
  const path = storeFile(dataDir);
  if (!existsSync(path)) throw new Failure(`there is no store in ${dataDir}`);
  const db = new Connection();
  try {
    await db.open(path);
    await db.all("begin");
    const version = await versionOf(db);
    checkCurrent(pendingMigrations(migrations, version, `the store ${path}`), version, `the store ${path}`);
    for (const table of tables) yield* dumpTable(db, table);
  } finally {
    await db.close();
  }
}

export async function loadSqlite(dataDir: string, source: AsyncIterable<Rows>): Promise<void> {
  const { db, close } = await connectSqlite(dataDir, () => {});
  try {
    await db.all("begin immediate");
    for (const table of tables) {
      if (table.seeded) await db.all(`delete from ${table.name} where ${table.seeded}`);
      const found = await db.all(`select 1 from ${table.name} limit 1`);
      if (found.length > 0) throw notEmpty(`the store in ${dataDir}`, table);
    }
    for await (const { table, rows } of source) {
      const plain = (_: string, index: number): string => `value ->> ${index}`;
      const bytes = (_: string, index: number): string => `unhex(value ->> ${index})`;
      const values = eachColumn(table, { text: plain, integer: plain, boolean: plain, list: plain, bytes });
      const names = Object.keys(table.columns).join(", ");
      await db.all(`insert into ${table.name} (${names}) select ${values} from json_each(?)`, `[${rows.join(",")}]`);
    }
    await db.all("commit");
  } finally {
    // Closing undoes a transaction that is still open.
    await close();
  }
}

async function* dumpTable(db: Connection, table: Table): AsyncGenerator<Rows> {
  const values = eachColumn(table, {
    text: (name) => name,
    integer: (name) => name,
    boolean: (name) => `json(case when ${name} then 'true' when not ${name} then 'false' end)`,
    bytes: (name) => `case when ${name} is not null then hex(${name}) end`,
    list: (name) => `json(${name})`,
  });
  const size = Object.keys(table.columns).map((name) => `coalesce(octet_length(${name}), 0)`);
  // The row id is also the generated column of a table that has one.
  const endOfPage = `select max(id) as id from (
                       select id, sum(size) over (order by id) - size as earlier from (
                         select rowid as id, ${size.join(" + ")} as size from ${table.name}
                         where rowid > ? order by rowid limit ${pageRows})
                     ) where earlier < ${pageBytes}`;
  const page = `select json_array(${values}) as row from ${table.name} where rowid > ? and rowid <= ? order by rowid`;
  for (let after = 0; ; ) {
    const [end] = await db.all<{ id: number | null }>(endOfPage, after);
    if (!end?.id) return;
    yield { table, rows: (await db.all<{ row: string }>(page, after, end.id)).map(({ row }) => row) };
    after = end.id;
  }
}
