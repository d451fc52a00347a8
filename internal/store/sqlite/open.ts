import { mkdirSync } from "node:fs";
import { join } from "node:path";
import { Failure, messageOf, systemCode } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import { pendingMigrations, type Store } from "../store.ts";
import { Connection } from "./connection.ts";
import { sqliteDeployments } from "./deployments.ts";
import { sqliteMailboxes } from "./mailboxes.ts";
import { migrations } from "./migrations.ts";
import { sqliteRecords } from "./records.ts";
import { sqliteSessions } from "./sessions.ts";

/** With no folder the store lives in memory. */
export async function openSqlite(dataDir: string | undefined, log: Log): Promise<Store> {
  const path = dataDir === undefined ? ":memory:" : join(dataDir, "store.db");
  const db = new Connection();
  try {
    if (dataDir !== undefined) mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    await db.open(path);
    await prepare(db, path, log);
  } catch (error) {
    await db.close();
    if (error instanceof Failure) throw error;
    if (systemCode(error)?.startsWith("SQLITE_BUSY")) {
      throw new Failure(
        `another node is using the store in ${dataDir}`,
        "stop it, or give this one its own --data-dir; nodes can share only a PostgreSQL --database",
      );
    }
    throw new Failure(`cannot open the store ${path}: ${messageOf(error)}`);
  }
  return {
    deployments: sqliteDeployments(db),
    mailboxes: sqliteMailboxes(db),
    records: sqliteRecords(db),
    sessions: sqliteSessions(db),
    close: () => db.close(),
  };
}

async function prepare(db: Connection, path: string, log: Log): Promise<void> {
  // The wait covers a predecessor that is still exiting. The lock then lasts until this process ends.
  await db.all("pragma busy_timeout = 500");
  await db.all("pragma locking_mode = exclusive");
  const [{ user_version: version } = { user_version: 0 }] = await db.all<{ user_version: number }>(
    "pragma user_version",
  );
  const pending = pendingMigrations(migrations, version, `the store ${path}`);
  for (const pragma of ["journal_mode = wal", "synchronous = full", "journal_size_limit = 67108864"]) {
    await db.all(`pragma ${pragma}`);
  }
  if (pending.length === 0) return;
  await db.script(`${pending.join("\n")} pragma user_version = ${migrations.length};`);
  if (version > 0) log({ level: "info", message: `migrated the store to format version ${migrations.length}` });
}
