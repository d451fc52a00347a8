import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { Failure, messageOf } from "../base/failure.ts";
import type { StorePlace } from "../store/store.ts";
import type { Rows } from "../store/tables.ts";
import { dumpStore, loadStore } from "../store/transfer.ts";
import { type Contents, checkBackup, encodeBackup, readBackup } from "./backup-file.ts";
import { dumpDatabases, isDatabaseFiles, restoreDatabases } from "./database-files.ts";

/** The bytes of a backup file. */
export function backupOf(place: StorePlace): AsyncIterable<Uint8Array> {
  async function* rows(): AsyncGenerator<Rows> {
    // The store first: work that ends in between then runs again after a restore, and is not lost.
    yield* dumpStore(place);
    if (place.database === undefined) yield* dumpDatabases(place.dataDir);
  }
  return encodeBackup(rows());
}

/** Gives the file its name only once it is on disk and has been read back whole. */
export async function saveBackup(path: string, chunks: AsyncIterable<Uint8Array>): Promise<Contents> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(chunks, createWriteStream(partial, { flags: "wx", mode: 0o600, flush: true }));
    const contents = await checkBackup(partial);
    await rename(partial, path);
    return contents;
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw error instanceof Failure ? error : new Failure(`the backup to ${path} failed: ${messageOf(error)}`);
  }
}

/** Only a SQLite store has local databases beside it, so a restore to PostgreSQL leaves them out. */
export async function restoreBackup(path: string, place: StorePlace): Promise<Contents> {
  // First by itself, so that damage is named as such and not as whatever it makes the store say.
  const contents = await checkBackup(path);
  const keys = place.database === undefined ? contents.databases : [];
  try {
    await using undo = new AsyncDisposableStack();
    const rows = readBackup(path);
    await loadStore(place, keys.length > 0 ? restoreDatabases(rows, { ...place, keys, undo }) : storeRows(rows));
    undo.move();
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(`the restore from ${path} failed: ${messageOf(error)}`);
  }
  return contents;
}

async function* storeRows(source: AsyncIterable<Rows>): AsyncGenerator<Rows> {
  for await (const batch of source) if (!isDatabaseFiles(batch)) yield batch;
}
