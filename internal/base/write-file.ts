import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { systemCode } from "./failure.ts";

/**
 * Replaces a file in one step, so that a reader or a crash finds the old content or the new. Under a lock
 * the temporary name is fixed, so that the next write clears what a killed one left.
 */
export function replaceFile(path: string, content: string, { secret = false, unlocked = false } = {}): void {
  const dir = dirname(path);
  const temporary = join(dir, `.${basename(path)}${unlocked ? `.${process.pid}` : ""}.tmp`);
  mkdirSync(dir, { recursive: true, mode: secret ? 0o700 : 0o777 });
  rmSync(temporary, { force: true });
  writeFileSync(temporary, content, { flag: "wx", mode: secret ? 0o600 : 0o666, flush: true });
  renameSync(temporary, path);
  const folder = openSync(dir, "r");
  try {
    fsyncSync(folder);
  } finally {
    closeSync(folder);
  }
}

/** Writes a file unless there is one, and says whether it did. */
export function createFile(path: string, content: string | Uint8Array, mode = 0o666): boolean {
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, content, { flag: "wx", mode });
    return true;
  } catch (error) {
    if (systemCode(error) === "EEXIST") return false;
    throw error;
  }
}
