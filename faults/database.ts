import { embeddedServer, query } from "../fixtures/support/postgres.ts";
import { until } from "../fixtures/support/wait.ts";

/** A database on the embedded PostgreSQL, and what can go wrong with the server itself. */
export interface Database {
  url: string;
  crash(): Promise<void>;
  recover(): Promise<void>;
  /** Call it once a node has made the tables. */
  prepareDisk(): Promise<void>;
  setDiskFull(full: boolean): Promise<void>;
}

// Filling a real disk takes a file system of its own, and so root. This raises the error that PostgreSQL gives when it
// cannot extend a table. When it cannot extend its log it crashes, which is a fault of its own here.
const fullDisk = `
  create table disk as select false as is_full;
  create function refuse() returns trigger language plpgsql as $$ begin
    if (select is_full from disk) then raise disk_full using message = 'No space left on device'; end if;
    return null;
  end $$;
  do $$ declare name text; begin
    for name in select tablename from pg_tables where starts_with(tablename, 'ftl_') loop
      execute format('create trigger disk after insert or update on %I execute function refuse()', name);
    end loop;
  end $$`;

export async function startDatabase(): Promise<Database> {
  const server = await embeddedServer();
  const url = await server.freshDatabase();
  return {
    url,
    crash: server.stop,
    async recover() {
      await server.start();
    },
    async prepareDisk() {
      await until(() => query(url, fullDisk), "the triggers that stand for a full disk");
    },
    async setDiskFull(full) {
      await until(() => query(url, `update disk set is_full = ${full}`), "the database to answer");
    },
  };
}
