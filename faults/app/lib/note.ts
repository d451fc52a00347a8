import { openSync, writeSync } from "node:fs";
import { notesPath } from "./trial";

const pipe = openSync(notesPath, "w");

/** The write is over when this returns, so no kill can take back what the code was seen to do. */
export function note(kind: string, key: string, value = ""): void {
  writeSync(pipe, `${JSON.stringify({ kind, key, value, at: Date.now() })}\n`);
}

/** Tells one run of a verb from another, so that what follows shows whose outcome was stored. */
export function mark(): string {
  return crypto.randomUUID().slice(0, 13);
}

/** Some runs last long enough for a fault to fall inside them, and one that a fault is aimed at always does. */
export function dawdle(key?: string): Promise<void> {
  if (!key?.startsWith("aimed")) return Bun.sleep(Math.random() < 0.1 ? 400 : 5);
  note("in hand", key);
  return Bun.sleep(1000);
}
