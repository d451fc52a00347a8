import { BusyMap } from "../base/busy-map.ts";
import type { Call, Outcome } from "./call.ts";

export interface PendingCall {
  call: Call;
  deadline: number;
  /** 0 if the deadline is the caller's. */
  timeoutMs: number;
  /** When the runner was told that the time is up. */
  expiredAt: number | undefined;
  settle(outcome: Outcome): void;
}

const sweepMs = 25;

/** The calls that one runner owes an answer. One timer watches all their deadlines, and only while there are any. */
export class PendingCalls {
  readonly #calls = new BusyMap<number, PendingCall>();
  readonly #onOverdue: (id: number, pending: PendingCall, now: number) => void;
  #earliest = Number.POSITIVE_INFINITY;
  #timer: Timer | undefined;
  #onEmpty: (() => void) | undefined;
  #nextId = 1;

  /** `onOverdue` is called again and again for as long as a call stays past its deadline. */
  constructor(onOverdue: (id: number, pending: PendingCall, now: number) => void) {
    this.#onOverdue = onOverdue;
  }

  get size(): number {
    return this.#calls.size;
  }

  get everUsed(): boolean {
    return this.#nextId > 1;
  }

  add(pending: PendingCall): number {
    const id = this.#nextId++;
    this.#calls.set(id, pending);
    if (pending.deadline < this.#earliest) this.#earliest = pending.deadline;
    this.#timer ??= setInterval(() => this.#sweep(), sweepMs);
    return id;
  }

  take(id: number): PendingCall | undefined {
    const pending = this.#calls.get(id);
    this.#calls.delete(id);
    if (this.#calls.size === 0) this.#onEmpty?.();
    return pending;
  }

  entries(): [number, PendingCall][] {
    return this.#calls.entries();
  }

  emptied(): Promise<void> {
    if (this.#calls.size === 0) return Promise.resolve();
    const previous = this.#onEmpty;
    return new Promise((resolve) => {
      this.#onEmpty = () => {
        previous?.();
        resolve();
      };
    });
  }

  #sweep(): void {
    if (this.#calls.size === 0) {
      clearInterval(this.#timer);
      this.#timer = undefined;
      return;
    }
    const now = Date.now();
    if (now < this.#earliest) return;
    this.#earliest = Number.POSITIVE_INFINITY;
    for (const [id, pending] of this.#calls.entries()) {
      this.#earliest = Math.min(this.#earliest, pending.deadline);
      if (pending.deadline <= now) this.#onOverdue(id, pending, now);
    }
  }
}
