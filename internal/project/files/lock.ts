import { mkdirSync } from "node:fs";
import { dirname } from "node:path";
import { Failure, systemCode } from "../../base/failure.ts";

const patienceMs = 60_000;

/**
 * Runs `work` while no other process holds the lock at `path`. It is SQLite's lock on an empty database: the
 * kernel releases that when its holder dies, so there is no stale lock to detect or to break.
 */
export async function withLock<T>(path: string, work: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + patienceMs;
  const { Database } = await import("bun:sqlite");
  mkdirSync(dirname(path), { recursive: true });
  const database = new Database(path);
  try {
    for (;;) {
      try {
        database.run("PRAGMA journal_mode = OFF");
        database.run("BEGIN IMMEDIATE");
        break;
      } catch (error) {
        if (!systemCode(error)?.startsWith("SQLITE_BUSY")) throw error;
        if (Date.now() > deadline) throw new Failure(`another ftl command has held ${path} for a minute`);
        await Bun.sleep(2 + Math.random() * 20);
      }
    }
    return await work();
  } finally {
    database.close();
  }
}
