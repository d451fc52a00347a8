import { createWriteStream } from "node:fs";
import { rename, rm } from "node:fs/promises";
import { pipeline } from "node:stream/promises";
import { Failure, messageOf } from "../base/failure.ts";
import type { StorePlace } from "../store/store.ts";
import { loadStore } from "../store/transfer.ts";
import { checkBackup, readBackup } from "./backup-file.ts";

/** Gives the file its name only once it is on disk and has been read back whole. Returns each table's rows. */
export async function saveBackup(path: string, chunks: AsyncIterable<Uint8Array>): Promise<Record<string, number>> {
  const partial = `${path}.${process.pid}.partial`;
  try {
    await pipeline(chunks, createWriteStream(partial, { flags: "wx", mode: 0o600, flush: true }));
    const counts = await checkBackup(partial);
    await rename(partial, path);
    return counts;
  } catch (error) {
    await rm(partial, { force: true }).catch(() => {});
    throw error instanceof Failure ? error : new Failure(`the backup to ${path} failed: ${messageOf(error)}`);
  }
}

export async function restoreBackup(path: string, place: StorePlace): Promise<Record<string, number>> {
  // First by itself, so that damage is named as such and not as whatever it makes the store say.
  const counts = await checkBackup(path);
  try {
    await loadStore(place, readBackup(path));
  } catch (error) {
    throw error instanceof Failure ? error : new Failure(`the restore from ${path} failed: ${messageOf(error)}`);
  }
  return counts;
}
