import type { Ref } from "../../schema/model.ts";
import type { Finish, Tenure } from "../durable/dispatch/queue.ts";
import { readAll } from "../durable/listing.ts";
import type { Mailbox, Message } from "../store/mailboxes.ts";
import type { Attempts, Sequel } from "./attempts.ts";
import { advance } from "./ending.ts";
import type { Parts } from "./parts.ts";
import { type Begun, journalName, progressOf } from "./progress.ts";
import { recordOf, resultPrefix } from "./results.ts";
import type { Run } from "./run.ts";
import { type Ticket, ticketOf } from "./ticket.ts";

export interface Residence {
  parts: Parts;
  attempts: Attempts;
  /** How long an idle agent with a state of that size may stay. */
  lingerMs(stateLength: number): number;
}

const gone: Sequel = { leaves: undefined, unstored: false };

/**
 * An agent that this node has claimed, and keeps for a while after its last invocation. Its fields are then known,
 * so a call from this node runs before anything is written, and takes one commit.
 */
export class Resident {
  /** The calls that are in no mailbox, each with the number of the last message that was there before it. */
  readonly line: { ticket: Ticket; after: number }[] = [];
  readonly #residence: Residence;
  readonly #agent: Ref;
  readonly #tenure: Tenure;
  readonly #left = Promise.withResolvers<Finish | undefined>();
  #mailbox: Mailbox;
  #head: number;
  /** A message that no node can have begun or withdrawn, so nothing need be read for it. */
  #fresh: Message | undefined;
  #stale = false;
  #evicted = false;
  #run: Run | undefined;
  /** Also before it serves, and once it has left. */
  #busy = true;
  #idleUntil = 0;
  #timer: Timer | undefined;

  constructor(residence: Residence, agent: Ref, claimed: Mailbox, tenure: Tenure) {
    this.#residence = residence;
    this.#agent = agent;
    this.#tenure = tenure;
    this.#mailbox = claimed;
    this.#head = claimed.head;
    this.#fresh = tenure.fresh;
  }

  offer(ticket: Ticket): void {
    this.line.push({ ticket, after: this.#head });
    this.#wake();
  }

  /** The mailbox was changed from outside: into `changed`, if that is known. */
  notice(changed: Mailbox | undefined): void {
    if (changed && changed.head > this.#head) this.#head = changed.head;
    else this.#stale = true;
    this.#run?.notice();
    this.#wake();
  }

  /** Leaves after the invocation that is running. */
  evict(): void {
    this.#evicted = true;
    this.#wake();
  }

  /** Runs invocations until the agent must leave, or has been idle. Returns the edit to leave with. */
  serve(): Promise<Finish | undefined> {
    this.#busy = false;
    this.#wake();
    return this.#left.promise.finally(() => clearTimeout(this.#timer));
  }

  #wake(): void {
    if (this.#busy) return;
    this.#busy = true;
    this.#work().catch(this.#left.reject);
  }

  async #work(): Promise<void> {
    while (!this.#evicted && this.#tenure.live()) {
      const next = this.#next();
      if (!next) return this.#linger();
      const sequel = await next;
      this.#run = undefined;
      if ("leaves" in sequel) return this.#left.resolve(sequel.leaves);
      this.#mailbox = sequel.stays;
      this.#head = Math.max(this.#head, sequel.stays.head);
    }
    this.#left.resolve(undefined);
  }

  #next(): Promise<Sequel> | undefined {
    const { cursor } = this.#mailbox;
    if (this.#stale) return this.#refresh();
    if (this.line[0] && this.line[0].after <= cursor) return this.#runDirect(this.line[0].ticket);
    return cursor < this.#head ? this.#runStored() : undefined;
  }

  async #refresh(): Promise<Sequel> {
    this.#stale = false;
    const [mailbox] = await this.#residence.parts.store.get([this.#mailbox.name]);
    return mailbox?.owner === this.#mailbox.owner ? { stays: mailbox } : gone;
  }

  async #runDirect(ticket: Ticket): Promise<Sequel> {
    const { store, waiters } = this.#residence.parts;
    const earlier = ticket.keep && recordOf((await store.get([resultPrefix + ticket.id]))[0]);
    if (earlier) {
      waiters.watch(ticket.id);
      void waiters.offer(ticket.id, earlier);
    }
    const sequel = earlier ? { stays: this.#mailbox } : await this.#attempt(ticket, false);
    if ("stays" in sequel || !sequel.unstored) this.line.shift();
    return sequel;
  }

  async #runStored(): Promise<Sequel> {
    const { store } = this.#residence.parts;
    const { name, cursor } = this.#mailbox;
    const fresh = this.#fresh;
    this.#fresh = undefined;
    const message = fresh ?? (await this.#tenure.read({ log: name, after: cursor, through: cursor + 1 }))[0];
    // It may have just been cancelled.
    if (!message && this.#stale) return this.#refresh();
    if (!message) throw new Error(`its message ${cursor + 1} is not in the store`);
    const ticket = ticketOf(this.#agent, message);
    if (fresh) return this.#attempt(ticket, true);

    const { begun } = progressOf(this.#mailbox);
    const [record] = await store.get([resultPrefix + ticket.id]);
    if (recordOf(record)?.result) return this.#passOver(ticket);
    const entries = begun ? await readAll(this.#tenure.read, journalName(ticket.id)) : [];
    return this.#attempt(
      ticket,
      true,
      begun,
      entries.map(({ body }) => body),
    );
  }

  #attempt(ticket: Ticket, stored: boolean, begun?: Begun, journal: string[] = []): Promise<Sequel> {
    return this.#residence.attempts.make({ ticket, mailbox: this.#mailbox, stored, begun, journal }, (run) => {
      this.#run = run;
    });
  }

  /** It was withdrawn, or repeats an idempotency key. */
  #passOver({ id, name }: Ticket): Promise<Sequel> {
    const { parts } = this.#residence;
    const { owner, cursor } = this.#mailbox;
    return parts.commit({
      names: [name, resultPrefix + id],
      apply(draft) {
        const [mailbox, record] = [draft.get(name), draft.get(resultPrefix + id)];
        if (mailbox?.owner !== owner || mailbox.cursor !== cursor) return gone;
        if (record) record.expiresAt ??= draft.now + parts.retentionMs;
        advance(parts, draft, mailbox);
        return draft.get(name) ? { stays: mailbox } : gone;
      },
    });
  }

  /** One timer serves many calls: it looks at when the last one ended. */
  #linger(): void {
    const lingerMs = this.#residence.lingerMs(this.#mailbox.state?.length ?? 0);
    this.#busy = false;
    this.#idleUntil = performance.now() + lingerMs;
    if (this.#timer && lingerMs > 0) return;
    clearTimeout(this.#timer);
    this.#leaveIn(lingerMs);
  }

  #leaveIn(ms: number): void {
    this.#timer = setTimeout(() => {
      this.#timer = undefined;
      if (this.#busy) return;
      const leftMs = this.#idleUntil - performance.now();
      if (leftMs > 0) this.#leaveIn(leftMs);
      else this.evict();
    }, ms);
  }
}
