import { join } from "node:path";
import { Failure, messageOf, systemCode } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import { pendingMigrations, type Store } from "../store.ts";
import { Connection } from "./connection.ts";
import { sqliteDeployments } from "./deployments.ts";
import { lockFolder } from "./lock.ts";
import { sqliteMailboxes } from "./mailboxes.ts";
import { migrations } from "./migrations.ts";
import { sqliteRecords } from "./records.ts";
import { sqliteSessions } from "./sessions.ts";

/** With no folder the store lives in memory. */
export async function openSqlite(dataDir: string | undefined, log: Log): Promise<Store> {
  const { db, close } = await connectSqlite(dataDir, log);
  return {
    deployments: sqliteDeployments(db),
    mailboxes: sqliteMailboxes(db),
    records: sqliteRecords(db),
    sessions: sqliteSessions(db),
    close,
  };
}

/** Takes the folder for this process, and migrates its store. */
export async function connectSqlite(
  dataDir: string | undefined,
  log: Log,
): Promise<{ db: Connection; close(): Promise<void> }> {
  const path = dataDir === undefined ? ":memory:" : storeFile(dataDir);
  const db = new Connection({ inMemory: dataDir === undefined });
  let lock: { close(): void } | undefined;
  const close = (): Promise<void> => db.close().then(() => lock?.close());
  try {
    if (dataDir !== undefined) lock = lockFolder(dataDir);
    await db.open(path);
    await prepare(db, path, log);
    return { db, close };
  } catch (error) {
    await close();
    if (error instanceof Failure) throw error;
    if (!lock && systemCode(error)?.startsWith("SQLITE_BUSY")) {
      throw new Failure(
        `another node is using the store in ${dataDir}`,
        "stop it, or use another --data-dir; nodes can share only a PostgreSQL --database",
      );
    }
    throw new Failure(`cannot open the store ${path}: ${messageOf(error)}`);
  }
}

export function storeFile(dataDir: string): string {
  return join(dataDir, "store.db");
}

export async function versionOf(db: Connection): Promise<number> {
  const [row] = await db.all<{ user_version: number }>("pragma user_version");
  return row?.user_version ?? 0;
}

async function prepare(db: Connection, path: string, log: Log): Promise<void> {
  const version = await versionOf(db);
  const pending = pendingMigrations(migrations, version, `the store ${path}`);
  for (const pragma of ["journal_mode = wal", "synchronous = full", "journal_size_limit = 67108864"]) {
    await db.all(`pragma ${pragma}`);
  }
  if (pending.length === 0) return;
  await db.script(`${pending.join("\n")} pragma user_version = ${migrations.length};`);
  if (version > 0) log({ level: "info", message: `migrated the store to format version ${migrations.length}` });
}
