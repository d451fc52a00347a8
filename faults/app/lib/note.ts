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

/** Some runs last long enough for a fault to fall inside them. */
export function dawdle(): Promise<void> {
  return Bun.sleep(Math.random() < 0.1 ? 400 : 5);
}
