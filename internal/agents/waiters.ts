import type { FtlError } from "../../schema/errors.ts";
import { BusyMap } from "../base/busy-map.ts";
import { callPrefix } from "../durable/async-calls.ts";
import type { Commit } from "../durable/dispatch/group-commit.ts";
import type { Outcome } from "../router/call.ts";
import type { MailboxStore } from "../store/mailboxes.ts";
import type { Hints } from "./hints.ts";
import { outcomeOf, type ResultRecord, recordOf, resultPrefix } from "./results.ts";

interface Waiter {
  outcome: PromiseWithResolvers<Outcome>;
  isGone: (() => boolean) | undefined;
  unwatch: (() => void) | undefined;
}

const pollEveryMs = 1000;

/** This node's callers that wait for a result. Another node's result reaches them through the store. */
export class Waiters {
  readonly #store: MailboxStore;
  readonly #commit: Commit;
  readonly #hints: Hints;
  readonly #waiters = new BusyMap<string, Waiter>();
  #timer: Timer | undefined;

  constructor({ store, commit, hints }: { store: MailboxStore; commit: Commit; hints: Hints }) {
    this.#store = store;
    this.#commit = commit;
    this.#hints = hints;
  }

  get size(): number {
    return this.#waiters.size;
  }

  has(id: string): boolean {
    return this.#waiters.has(id);
  }

  /** Whether a caller here will still hear the result. */
  isHeard(id: string): boolean {
    const waiter = this.#waiters.get(id);
    return waiter !== undefined && waiter.isGone?.() !== true;
  }

  /** Callers that repeat an idempotency key share one wait. */
  wait(id: string, isGone?: () => boolean): Promise<Outcome> {
    const waiter = this.#waiters.get(id) ?? { outcome: Promise.withResolvers<Outcome>(), isGone, unwatch: undefined };
    waiter.isGone = isGone;
    this.#waiters.set(id, waiter);
    return waiter.outcome.promise;
  }

  /** The invocation is in the store, so any node may end it. */
  watch(id: string): void {
    const waiter = this.#waiters.get(id);
    if (!waiter) return;
    waiter.unwatch ??= this.#hints.watch(resultPrefix + id, () => this.#look([id]));
    this.#timer ??= setInterval(() => this.#poll(), pollEveryMs);
  }

  settle(id: string, outcome: Outcome): void {
    const waiter = this.#waiters.get(id);
    this.#waiters.delete(id);
    waiter?.unwatch?.();
    waiter?.outcome.resolve(outcome);
  }

  fail(id: string, { code, message }: FtlError): void {
    this.settle(id, { ok: false, error: { code, message } });
  }

  failAll(error: FtlError): void {
    for (const id of this.#waiters.keys()) this.fail(id, error);
    this.#poll();
  }

  /** Gives the waiter the recorded result, if there is one yet. */
  async offer(id: string, record: ResultRecord | undefined): Promise<void> {
    if (!record?.result || !this.has(id)) return;
    if (this.isHeard(id)) await this.acknowledge(id, record);
    this.settle(id, outcomeOf(record.result));
  }

  /** Takes a failure off the failed list, as its caller is about to be told. Should that fail, it stays there. */
  async acknowledge(id: string, { listed }: ResultRecord): Promise<void> {
    if (!listed) return;
    await this.#commit({
      names: [callPrefix + id],
      apply(draft) {
        const failure = draft.get(callPrefix + id);
        if (failure?.status === "failed") draft.remove(failure);
      },
    }).catch(() => {});
  }

  #poll(): void {
    const ids = this.#waiters.keys().filter((id) => this.#waiters.get(id)?.unwatch);
    if (ids.length > 0) return void this.#look(ids);
    clearInterval(this.#timer);
    this.#timer = undefined;
  }

  /** After a failure, the next poll looks again. */
  async #look(ids: string[]): Promise<void> {
    const found = await this.#store.get(ids.map((id) => resultPrefix + id)).catch(() => []);
    for (const mailbox of found) void this.offer(mailbox.name.slice(resultPrefix.length), recordOf(mailbox));
  }
}
