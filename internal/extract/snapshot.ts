import { readFileSync, statSync } from "node:fs";
import { digestOf } from "../artefact/manifest.ts";
import { Failure, messageOf, systemCode } from "../base/failure.ts";
import { decodeSource } from "../base/text-file.ts";

export const absent = "absent";
export const folder = "folder";

interface Entry {
  state: string;
  bytes?: Buffer;
  text?: string;
}

/** The disk as first seen, so that the checker, the bundler and the cache agree while the user keeps saving. */
export class Snapshot {
  readonly #entries = new Map<string, Entry>();
  #overlay: ReadonlyMap<string, string> = new Map();

  get unsaved(): string[] {
    return [...this.#overlay.keys()];
  }

  /** Has these texts stand in for their files, and returns the paths that must be forgotten for that. */
  overlay(texts: ReadonlyMap<string, string>): string[] {
    const before = this.#overlay;
    this.#overlay = texts;
    return [...new Set([...before.keys(), ...texts.keys()])].filter((path) => before.get(path) !== texts.get(path));
  }

  /** `absent`, `folder`, or the digest of a file. */
  state(path: string): string {
    return this.#entry(path).state;
  }

  states(paths: Iterable<string>): Record<string, string> {
    return Object.fromEntries([...paths].map((path) => [path, this.state(path)]));
  }

  bytes(path: string): Buffer | undefined {
    return this.#entry(path).bytes;
  }

  text(path: string): string | undefined {
    const entry = this.#entry(path);
    if (entry.bytes) entry.text ??= decode(entry.bytes);
    return entry.text;
  }

  /** Has the paths that pass the test read again when next asked for. */
  forget(stale: (path: string) => boolean): void {
    for (const path of this.#entries.keys()) if (stale(path)) this.#entries.delete(path);
  }

  #entry(path: string): Entry {
    const entry = this.#entries.get(path) ?? unsaved(this.#overlay.get(path)) ?? read(path);
    this.#entries.set(path, entry);
    return entry;
  }
}

export function isInside(path: string, dir: string): boolean {
  return path.startsWith(dir) && (path.length === dir.length || path[dir.length] === "/");
}

export function isPackageFile(path: string): boolean {
  return path.includes("/node_modules/");
}

function unsaved(text: string | undefined): Entry | undefined {
  return text === undefined ? undefined : { state: digestOf(text), bytes: Buffer.from(text) };
}

function read(path: string): Entry {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    if (!stats?.isFile()) return { state: stats?.isDirectory() ? folder : absent };
    const bytes = readFileSync(path);
    return { state: digestOf(bytes), bytes };
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ELOOP", "ENAMETOOLONG"].includes(systemCode(error) ?? "")) return { state: absent };
    throw new Failure(`cannot read ${path}: ${messageOf(error)}`);
  }
}

function decode(bytes: Buffer): string {
  try {
    return decodeSource(bytes, "").text;
  } catch {
    // The checker then says what is wrong, with a position.
    return new TextDecoder().decode(bytes);
  }
}
