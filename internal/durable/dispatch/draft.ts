import type { Mailbox, Message, Range, Writes } from "../../store/mailboxes.ts";

/** A message before it has a place in a log. */
export type Letter = Pick<Message, "verb" | "body" | "requestId" | "envelope">;

/** The mailboxes of one commit. Changes assign to them freely; whatever differs in the end is written. */
export class Draft {
  /** This node's time, which decides when work is due. */
  readonly now: number;
  /** The time that all nodes agree on, for leases. */
  readonly sharedNow: number;
  readonly appended: Message[] = [];
  readonly #stored = new Map<string, Mailbox>();
  readonly #mailboxes = new Map<string, Mailbox>();
  readonly #followers = new Map<string, Mailbox[]>();
  readonly #trimmed: Range[] = [];

  constructor(locked: Mailbox[], now: number, sharedNow: number) {
    this.now = now;
    this.sharedNow = sharedNow;
    for (const stored of locked) {
      if (this.#stored.has(stored.name)) continue;
      this.#stored.set(stored.name, stored);
      this.#add({ ...stored });
    }
  }

  /** Finds only what some change in this commit asked for, or created. */
  get(name: string): Mailbox | undefined {
    return this.#mailboxes.get(name);
  }

  all(): Iterable<Mailbox> {
    return this.#mailboxes.values();
  }

  followers(source: string): Mailbox[] {
    return this.#followers.get(source) ?? [];
  }

  create(name: string, queue: string, fields?: Partial<Mailbox>): Mailbox {
    return this.#add({
      name,
      queue,
      source: null,
      head: 0,
      cursor: 0,
      dueAt: null,
      owner: null,
      status: "open",
      trouble: null,
      state: null,
      updatedAt: this.now,
      expiresAt: null,
      ...fields,
    });
  }

  /** Wakes the mailbox only if it was empty: one that is waiting to retry, or is parked, stays so. */
  enqueue(mailbox: Mailbox, letter: Letter, dueAt: number = this.now): void {
    this.append(mailbox, letter);
    if (mailbox.cursor === mailbox.head - 1) mailbox.dueAt = dueAt;
  }

  /** Puts a message before all others, under the number of the last that is dealt with, which must be trimmed. */
  putFirst(mailbox: Mailbox, letter: Letter): void {
    this.#write(mailbox, mailbox.cursor--, letter);
    mailbox.dueAt = this.now;
  }

  /** Adds to the log, and wakes nothing. */
  append(mailbox: Mailbox, letter: Letter): void {
    this.#write(mailbox, ++mailbox.head, letter);
  }

  /** Appends to a log that is read by its followers. */
  broadcast(source: Mailbox, letter: Letter): void {
    this.append(source, letter);
    for (const follower of this.followers(source.name)) {
      if (follower.cursor === follower.head) follower.dueAt = this.now;
      follower.head = source.head;
    }
  }

  trim(range: Range): void {
    this.#trimmed.push(range);
  }

  remove(mailbox: Mailbox): void {
    this.#mailboxes.delete(mailbox.name);
  }

  writes(): Writes {
    const writes: Writes = { created: [], updated: [], removed: [], appended: this.appended, trimmed: this.#trimmed };
    for (const mailbox of this.#mailboxes.values()) {
      const stored = this.#stored.get(mailbox.name);
      if (!stored) writes.created.push(mailbox);
      else if (!Bun.deepEquals(stored, mailbox)) writes.updated.push({ ...mailbox, updatedAt: this.now });
    }
    for (const name of this.#stored.keys()) if (!this.#mailboxes.has(name)) writes.removed.push(name);
    return writes;
  }

  #write(mailbox: Mailbox, seq: number, { verb, body, requestId, envelope }: Letter): void {
    this.appended.push({ log: mailbox.name, seq, verb, body, requestId, envelope, at: this.now });
  }

  #add(mailbox: Mailbox): Mailbox {
    this.#mailboxes.set(mailbox.name, mailbox);
    if (mailbox.source === null) return mailbox;
    const followers = this.followers(mailbox.source);
    followers.push(mailbox);
    this.#followers.set(mailbox.source, followers);
    return mailbox;
  }
}
