import { Database } from "bun:sqlite";
import { mkdirSync } from "node:fs";
import { join } from "node:path";

/**
 * Keeps other nodes out of the folder until it is closed or this process ends, however it does. The lock has a
 * file of its own so that a backup can read the store meanwhile. Throws SQLITE_BUSY if it is taken.
 */
export function lockFolder(dataDir: string): { close(): void } {
  mkdirSync(dataDir, { recursive: true, mode: 0o700 });
  const lock = new Database(join(dataDir, "store.lock"), { create: true });
  try {
    // The wait covers a predecessor that is still exiting.
    for (const sql of ["pragma busy_timeout = 500", "pragma journal_mode = memory", "begin exclusive"]) lock.run(sql);
  } catch (error) {
    lock.close();
    throw error;
  }
  return lock;
}
