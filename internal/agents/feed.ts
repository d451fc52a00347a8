import { maxIdleMs, type Wait } from "../sdk/agents/protocol.ts";
import { earliest } from "./waits.ts";

/** A runner that has not suspended an idle invocation by then is stuck, and its time runs again. */
const maxPauseMs = 2 * maxIdleMs;

/** Hands a run's new entries to its runner, and keeps the time for which it only waited. */
export class Feed {
  /** What the runner last said that it waits for, less what has ended since. */
  #waits: Wait[] = [];
  readonly #ended = new Set<number>();
  readonly #check: (waits: Wait[]) => Promise<void>;
  readonly #now: () => number;
  #entries: string[] = [];
  #reply: ((entries: string[] | null) => void) | undefined;
  #checks = Promise.resolve();
  #alarm: Timer | undefined;
  #pausedAt: number | undefined;
  #pausedMs = 0;
  #closed = false;

  /** `check` journals those of the waits that are over, and never rejects. */
  constructor(check: (waits: Wait[]) => Promise<void>, now: () => number) {
    this.#check = check;
    this.#now = now;
  }

  get pausedMs(): number {
    return this.#pausedMs + (this.#pausedAt === undefined ? 0 : Math.min(Date.now() - this.#pausedAt, maxPauseMs));
  }

  next(waits: Wait[], idle: boolean): Promise<string[] | null> {
    this.#answer([]);
    const { promise, resolve } = Promise.withResolvers<string[] | null>();
    this.#reply = resolve;
    const known = new Set(this.#waits.map(({ op }) => op));
    this.#waits = waits.filter(({ op }) => !this.#ended.has(op));
    if (this.#entries.length > 0) this.#answer(this.#entries.splice(0));
    else if (idle) this.#pausedAt = Date.now();
    if (this.#waits.some(({ op, webhook, invocation }) => (webhook || invocation) && !known.has(op))) this.look();
    else this.#arm();
    return promise;
  }

  hasEnded(op: number): boolean {
    return this.#ended.has(op);
  }

  push(op: number, entry: string): void {
    this.#ended.add(op);
    this.#waits = this.#waits.filter((wait) => wait.op !== op);
    // Those of one commit go together.
    if (this.#entries.push(entry) === 1) {
      queueMicrotask(() => this.#reply && this.#entries.length > 0 && this.#answer(this.#entries.splice(0)));
    }
  }

  /** One check at a time, so that no wait is journalled twice. */
  look(): void {
    this.#checks = this.#checks.then(async () => {
      if (this.#waits.length > 0 && !this.#closed) await this.#check(this.#waits);
      this.#arm();
    });
  }

  close(): void {
    this.#closed = true;
    clearTimeout(this.#alarm);
    this.#answer(null);
  }

  #arm(): void {
    clearTimeout(this.#alarm);
    const at = earliest(this.#waits);
    if (at === null || this.#closed) return;
    this.#alarm = setTimeout(() => this.look(), Math.min(Math.max(at - this.#now(), 0), 2 ** 31 - 1));
  }

  #answer(entries: string[] | null): void {
    this.#pausedMs = this.pausedMs;
    this.#pausedAt = undefined;
    this.#reply?.(entries);
    this.#reply = undefined;
  }
}
