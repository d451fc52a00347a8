import type { Scope } from "../../store/mailboxes.ts";
import type { HostedQueue, Queue } from "./queue.ts";

/** How many of one queue's mailboxes a node delivers from at once. No queue can use up another's share. */
const maxRunning = 256;

/** The queues that this node serves: how busy each is, and when it is known to have unclaimed work. */
export class Agenda {
  #queues = new Map<string, Queue | HostedQueue>();
  readonly #running = new Map<string, number>();
  readonly #dueAt = new Map<string, number>();
  readonly #restUntil = new Map<string, number>();

  serve(queues: (Queue | HostedQueue)[]): void {
    this.#queues = new Map(queues.map((queue) => [queue.name, queue]));
    this.#restUntil.clear();
    for (const name of this.#dueAt.keys()) if (!this.#queues.has(name)) this.#dueAt.delete(name);
  }

  queue(name: string): Queue | HostedQueue | undefined {
    return this.#queues.get(name);
  }

  names(): string[] {
    return [...this.#queues.keys()];
  }

  /** How many more mailboxes the queue may take. */
  room(queue: string, now: number): number {
    const served = this.#queues.get(queue);
    if (!served || now < (this.#restUntil.get(queue) ?? 0)) return 0;
    return (("host" in served && served.capacity) || maxRunning) - (this.#running.get(queue) ?? 0);
  }

  count(queue: string, change: 1 | -1): void {
    this.#running.set(queue, (this.#running.get(queue) ?? 0) + change);
  }

  /** Keeps a backlog from being churned through while no runner can take it. */
  rest(queue: string, until: number): void {
    this.#restUntil.set(queue, until);
  }

  expect(queue: string, dueAt: number): void {
    if (this.#queues.has(queue)) this.#dueAt.set(queue, Math.min(dueAt, this.#dueAt.get(queue) ?? dueAt));
  }

  drained(queue: string): void {
    this.#dueAt.delete(queue);
  }

  wanted(now: number): Scope["due"] {
    const wanted: Scope["due"] = [];
    for (const [queue, dueAt] of this.#dueAt) {
      const limit = dueAt <= now ? this.room(queue, now) : 0;
      if (limit > 0) wanted.push({ queue, limit });
    }
    return wanted;
  }

  /** When there is next something to claim, leaving out queues that are full. */
  nextClaim(): number | undefined {
    let next: number | undefined;
    for (const [queue, dueAt] of this.#dueAt) {
      const at = Math.max(dueAt, this.#restUntil.get(queue) ?? 0);
      if (this.room(queue, at) > 0) next = Math.min(at, next ?? at);
    }
    return next;
  }
}
