import { execFileSync } from "node:child_process";
import { closeSync, constants, openSync, readSync } from "node:fs";
import { join } from "node:path";
import { systemCode } from "../internal/base/failure.ts";

/** Something that the application's code was seen to do. */
interface Note {
  kind: string;
  key: string;
  value: string;
  at: number;
}

/** The notes of all runners, in one order. They come through a named pipe, which no limit on file sizes affects. */
export class Notes implements Disposable {
  readonly path: string;
  readonly all: Note[] = [];
  readonly #byKind = new Map<string, Map<string, Note[]>>();
  readonly #pipe: number;
  readonly #timer: Timer;
  readonly #buffer = Buffer.alloc(2 ** 16);
  #rest = "";

  constructor(dir: string) {
    this.path = join(dir, "notes");
    execFileSync("mkfifo", [this.path]);
    // Open for writing too, so that it does not end with the last runner.
    this.#pipe = openSync(this.path, constants.O_RDWR | constants.O_NONBLOCK);
    this.#timer = setInterval(() => this.drain(), 20);
  }

  add(note: Note): void {
    this.all.push(note);
    const keys = this.#byKind.get(note.kind) ?? new Map<string, Note[]>();
    this.#byKind.set(note.kind, keys.set(note.key, [...(keys.get(note.key) ?? []), note]));
  }

  /** In the order in which they were first noted. */
  keys(kind: string): string[] {
    return [...(this.#byKind.get(kind)?.keys() ?? [])];
  }

  of(kind: string, key: string): Note[] {
    return this.#byKind.get(kind)?.get(key) ?? [];
  }

  /** Without repeats. */
  values(kind: string, key: string): string[] {
    return [...new Set(this.of(kind, key).map(({ value }) => value))];
  }

  drain(): void {
    try {
      for (;;) this.#rest += this.#buffer.toString("latin1", 0, readSync(this.#pipe, this.#buffer));
    } catch (error) {
      if (systemCode(error) !== "EAGAIN") throw error;
    }
    const lines = this.#rest.split("\n");
    this.#rest = lines.pop() ?? "";
    for (const line of lines) this.add(JSON.parse(line));
  }

  [Symbol.dispose](): void {
    clearInterval(this.#timer);
    closeSync(this.#pipe);
  }
}
