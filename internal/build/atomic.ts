import { mkdirSync, readdirSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { systemCode } from "../base/failure.ts";

// What a build writes can be made again, so nothing here is synced: readers check digests instead.

const scratchPrefix = ".scratch-";
const abandonedAfterMs = 10 * 60_000;

/** Whoever looks, even after a kill, finds the old folder whole, the new one whole, or none. */
export function replaceFolder(folder: string, files: Iterable<readonly [string, Uint8Array | string]>): void {
  const draft = scratchBeside(folder);
  try {
    for (const [path, content] of files) {
      mkdirSync(dirname(join(draft, path)), { recursive: true });
      writeFileSync(join(draft, path), content);
    }
    // Another build can put its folder in place between the two renames.
    while (!renamed(draft, folder, ["ENOTEMPTY", "EEXIST"])) {
      const old = scratchBeside(folder);
      if (renamed(folder, old, ["ENOENT"])) rmSync(old, { recursive: true, force: true });
    }
  } finally {
    rmSync(draft, { recursive: true, force: true });
  }
}

/** Removes from `folder` what is no longer `wanted`, and the hidden drafts that killed builds left. */
export function sweep(folder: string, wanted: (name: string) => boolean): void {
  mkdirSync(folder, { recursive: true });
  for (const name of readdirSync(folder)) {
    const path = join(folder, name);
    const age = (): number => Date.now() - (statSync(path, { throwIfNoEntry: false })?.mtimeMs ?? Date.now());
    if (name.startsWith(".") ? age() > abandonedAfterMs : !wanted(name)) rmSync(path, { recursive: true, force: true });
  }
}

function scratchBeside(path: string): string {
  return join(dirname(path), scratchPrefix + crypto.randomUUID());
}

function renamed(from: string, to: string, expected: string[]): boolean {
  try {
    renameSync(from, to);
    return true;
  } catch (error) {
    if (expected.includes(systemCode(error) ?? "")) return false;
    throw error;
  }
}
