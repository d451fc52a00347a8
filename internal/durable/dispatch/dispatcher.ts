import type { Log } from "../../base/log.ts";
import { within } from "../../base/within.ts";
import type { Mailbox, MailboxStore, Scope } from "../../store/mailboxes.ts";
import type { Store } from "../../store/store.ts";
import { Agenda } from "./agenda.ts";
import type { Courier } from "./delivery.ts";
import type { Draft } from "./draft.ts";
import { type Commit, GroupCommit } from "./group-commit.ts";
import { batchedRead } from "./inbox.ts";
import type { HostedQueue, Queue } from "./queue.ts";
import { repeat } from "./repeat.ts";
import { renewEveryMs, Session } from "./session.ts";
import { Turns } from "./turns.ts";

/** Only work that another node left behind waits for a poll: a commit claims what it makes due. */
const pollEveryMs = 1000;
/** The wait after a claim that failed, or found that the work was another's. */
const claimRetryMs = 100;
const stopGraceMs = 3000;
const handBackMs = 2000;

/** Claims due mailboxes for this node, delivers from them, and gives back what a dead node held. */
export class Dispatcher {
  readonly commit: Commit;
  readonly #store: MailboxStore;
  readonly #now: () => number;
  readonly #log: Log;
  readonly #agenda = new Agenda();
  readonly #session: Session;
  readonly #turns: Turns;
  #loops: (() => Promise<void>)[] | undefined;
  #alarm: { at: number; timer: Timer } | undefined;
  #claiming = false;
  #stopped = false;

  constructor({ store, now, ...courier }: Courier & { store: Store; now: () => number }) {
    this.#store = store.mailboxes;
    this.#now = now;
    this.#log = courier.log;
    this.#session = new Session(store.sessions);
    const claimant = { session: this.#session.id, wanted: this.#wanted.bind(this), claim: this.#claim.bind(this) };
    this.commit = new GroupCommit({ store: this.#store, claimant, now, log: this.#log }).commit;
    const shared = { agenda: this.#agenda, session: this.#session, commit: this.commit, now };
    this.#turns = new Turns({ ...courier, ...shared, read: batchedRead(this.#store) });
  }

  /** From now on delivers from these queues and no others. */
  serve(queues: (Queue | HostedQueue)[]): void {
    if (this.#stopped) return;
    this.#agenda.serve(queues);
    if (this.#loops) this.#pollSoon(0);
    this.#loops ??= [
      repeat("renew this node's session", renewEveryMs, this.#log, () => this.#renew()),
      repeat("look for work", pollEveryMs, this.#log, () => this.#poll(0)),
    ];
  }

  /** Delivers until nothing is due, and returns the time at which something next is. */
  async runToRest(): Promise<number | undefined> {
    await this.#renew();
    for (;;) {
      await this.#poll(0);
      await this.commit({ apply() {} });
      if (this.#turns.names().length > 0) {
        await this.#turns.ended();
        continue;
      }
      await this.#poll(0);
      const next = this.#agenda.nextClaim();
      if (this.#turns.names().length === 0 && (next === undefined || next > this.#now())) return next;
    }
  }

  /** Starts the deliveries that are due, without waiting for them, and returns the time at which more is. */
  async nudge(): Promise<number | undefined> {
    await this.#renew();
    await this.#poll(0);
    await this.commit({ apply() {} });
    await this.#poll(0);
    return this.#agenda.nextClaim();
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    this.#agenda.serve([]);
    clearTimeout(this.#alarm?.timer);
    if (!this.#loops) return;
    await within(stopGraceMs, this.#turns.ended());
    this.#turns.abandon();
    // If the store is away, the session runs out instead.
    await within(handBackMs, this.#handBack(this.#loops)).catch(() => {});
  }

  async #handBack(loops: (() => Promise<void>)[]): Promise<void> {
    await Promise.all(loops.map((end) => end()));
    const names = this.#turns.names();
    await this.#release(names, (mailbox) => mailbox.owner === this.#session.id);
    await this.#session.end();
  }

  async #renew(): Promise<void> {
    const owned = await this.#session.renew(this.#now());
    // One of our own with no turn was claimed in a commit whose reply was lost.
    const isStray = (name: string, owner: string | null): boolean =>
      owner !== this.#session.id || !this.#turns.has(name);
    const strays = new Map(owned.filter(({ name, owner }) => isStray(name, owner)).map((it) => [it.name, it.owner]));
    this.#arm();
    if (strays.size === 0) return;
    // Not awaited by the next renewal, which a slow commit must not delay. That renewal also retries it.
    const isStill = ({ name, owner }: Mailbox): boolean => owner === strays.get(name) && isStray(name, owner);
    this.#release([...strays.keys()], isStill).catch(() => {});
  }

  #release(names: string[], when: (mailbox: Mailbox) => boolean): Promise<void> {
    return this.commit({
      names,
      apply(draft) {
        for (const mailbox of names.flatMap((name) => draft.get(name) ?? []).filter(when)) {
          mailbox.owner = null;
          if (mailbox.cursor === mailbox.head) mailbox.dueAt = null;
        }
      },
    });
  }

  async #poll(notBefore: number): Promise<void> {
    const queues = this.#agenda.names();
    if (queues.length === 0) return;
    for (const { queue, dueAt } of await this.#store.nextDue(queues)) {
      this.#agenda.expect(queue, Math.max(dueAt, notBefore));
    }
    this.#arm();
  }

  /** The regular poll reports a failure, and makes up for it. */
  #pollSoon(notBefore: number): void {
    this.#poll(notBefore).catch(() => {});
  }

  /** Sees to it that a commit happens when work falls due. */
  #arm(): void {
    const at = this.#agenda.nextClaim();
    if (at === undefined || this.#claiming || !this.#session.live) return;
    const waitMs = at - this.#now();
    if (waitMs <= 0) return void this.#claimNow();
    // A later time is left to the polls before it.
    if (waitMs > 2 * pollEveryMs || (this.#alarm && this.#alarm.at <= at)) return;
    clearTimeout(this.#alarm?.timer);
    const timer = setTimeout(() => {
      this.#alarm = undefined;
      this.#arm();
    }, waitMs);
    this.#alarm = { at, timer };
  }

  async #claimNow(): Promise<void> {
    this.#claiming = true;
    await this.commit({ apply() {} }).catch(() => Bun.sleep(claimRetryMs));
    this.#claiming = false;
    this.#arm();
  }

  #wanted(now: number): Scope["due"] {
    return this.#session.live ? this.#agenda.wanted(now) : [];
  }

  #claim(draft: Draft, wanted: Scope["due"]): () => void {
    const { now } = draft;
    const waiting = [...draft.all()].filter((mailbox) => mailbox.owner === null && mailbox.dueAt !== null);
    const claimed: Mailbox[] = [];
    const taken = new Map<string, number>();
    for (const mailbox of waiting.sort((a, b) => (a.dueAt ?? 0) - (b.dueAt ?? 0))) {
      if ((mailbox.dueAt ?? 0) > now || !this.#session.live) break;
      const count = taken.get(mailbox.queue) ?? 0;
      if (count >= this.#agenda.room(mailbox.queue, now) || this.#turns.has(mailbox.name, draft)) continue;
      mailbox.owner = this.#session.id;
      claimed.push(mailbox);
      taken.set(mailbox.queue, count + 1);
    }

    return () => {
      const drained = wanted.filter(({ queue, limit }) => (taken.get(queue) ?? 0) < limit);
      for (const { queue } of drained) this.#agenda.drained(queue);
      for (const { name, queue, owner, dueAt } of waiting) {
        // One that is still in a turn here was taken from us meanwhile, and a poll will find it again.
        if (owner === null && dueAt !== null && !this.#turns.has(name, draft)) this.#agenda.expect(queue, dueAt);
      }
      this.#turns.start(claimed, draft);
      if (drained.length > 0) this.#pollSoon(claimed.length > 0 ? 0 : now + claimRetryMs);
      this.#arm();
    };
  }
}
