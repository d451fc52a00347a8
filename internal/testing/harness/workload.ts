import { setSystemTime } from "bun:test";
import type { RunningCall } from "../../runner/invocation.ts";

/** A call that a runner has begun. */
export interface Task {
  call: RunningCall;
  workload: Workload;
  /** How many sleeps and other calls it waits for. */
  waits: number;
  cutOff(): void;
}

/** The longest chain of turns of the event loop in which the node works without a frame or a write, and one more. */
const quietTurns = 3;

/** One context's clock, and what runs or sleeps by it. */
export class Workload {
  now: number;
  ended = false;
  readonly #tasks = new Set<Task>();
  readonly #sleepers = new Set<{ until: number; wake(): void }>();
  #changes = 0;
  #change = Promise.withResolvers<void>();

  constructor(now: number) {
    this.now = now;
    setSystemTime(new Date(now));
  }

  /** Says that something has happened, from which more may follow. */
  stir(): void {
    this.#changes++;
    this.#change.resolve();
    this.#change = Promise.withResolvers();
  }

  begin(call: RunningCall, cutOff: () => void): Task {
    const task = { call, workload: this, waits: 0, cutOff };
    this.#tasks.add(task);
    return task;
  }

  /** `task` does not keep the context from rest while it waits for `work`. */
  async waitFor<T>(task: Task | undefined, work: Promise<T>): Promise<T> {
    if (task) task.waits++;
    this.stir();
    try {
      return await work;
    } finally {
      if (task) task.waits--;
      this.stir();
    }
  }

  sleep(task: Task | undefined, ms: number): Promise<void> {
    const { promise, resolve } = Promise.withResolvers<void>();
    if (ms === 0) setImmediate(resolve);
    else this.#sleepers.add({ until: this.now + ms, wake: resolve });
    return this.waitFor(task, promise);
  }

  moveTo(time: number): void {
    this.now = time;
    setSystemTime(new Date(time));
    for (const sleeper of this.#sleepers) {
      if (sleeper.until <= time && this.#sleepers.delete(sleeper)) sleeper.wake();
    }
  }

  /** Waits until nothing can go on, and returns the time at which something can. `nudge` starts stored work that is due. */
  async rest(nudge: () => Promise<number | undefined>): Promise<number> {
    while (!this.ended) {
      const changes = this.#changes;
      const due = (await nudge()) ?? Number.POSITIVE_INFINITY;
      for (let turn = 0; turn < quietTurns; turn++) await new Promise(setImmediate);
      if (changes !== this.#changes) continue;
      const running = this.#running();
      const deadlines = running.map(({ call }) => call.message.deadline);
      // A call that is past its deadline is about to be ended.
      const isBusy = running.some(({ waits }) => waits === 0) || deadlines.some((deadline) => deadline <= this.now);
      if (isBusy) await this.#change.promise;
      else if (due > this.now) return Math.min(due, ...deadlines, ...[...this.#sleepers].map(({ until }) => until));
    }
    return Number.POSITIVE_INFINITY;
  }

  /** What still runs is cut off, what sleeps never wakes, and the clock is the real one again. */
  end(): void {
    this.ended = true;
    for (const task of this.#running()) task.cutOff();
    this.stir();
    setSystemTime();
  }

  /** Never settles once the context has ended, so that what a test left waiting does not fail in a later one. */
  whileOpen<T>(work: Promise<T>): Promise<T> {
    return work.finally(() => (this.ended ? new Promise(() => {}) : undefined));
  }

  #running(): Task[] {
    for (const task of this.#tasks) if (task.call.finished) this.#tasks.delete(task);
    return [...this.#tasks];
  }
}
