import type { Mailbox, Message, Range, Writes } from "../../store/mailboxes.ts";

/** A message before it has a place in a log. */
export type Letter = Pick<Message, "verb" | "body" | "requestId" | "envelope">;

/** The mailboxes of one commit. Changes assign to them freely; whatever differs in the end is written. */
export class Draft {
  /** This node's time, which decides when work is due. */
  readonly now: number;
  appended: Message[] = [];
  /** What is done once the commit is on disk. */
  readonly afterwards: (() => void)[] = [];
  readonly #sharedNow: () => number;
  readonly #stored = new Map<string, Mailbox>();
  readonly #mailboxes = new Map<string, Mailbox>();
  readonly #followers = new Map<string, Mailbox[]>();
  #trimmed: Range[] = [];
  readonly #removed = new Set<string>();

  constructor(locked: Mailbox[], now: number, sharedNow: () => number) {
    this.now = now;
    this.#sharedNow = sharedNow;
    for (const stored of locked) {
      if (this.#stored.has(stored.name)) continue;
      this.#stored.set(stored.name, stored);
      this.#add({ ...stored });
    }
  }

  /** The time that all nodes agree on, for leases. */
  get sharedNow(): number {
    return this.#sharedNow();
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
    if (this.#removed.has(name)) this.#trimmed = this.#trimmed.filter(({ log }) => log !== name);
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
    mailbox.dueAt ??= this.now;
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

  /** Its messages go too, and one that is then created under its name starts empty. */
  remove({ name, head }: Mailbox): void {
    const stored = this.#stored.get(name);
    if (stored) this.#removed.add(name);
    if (head !== stored?.head) this.appended = this.appended.filter(({ log }) => log !== name);
    this.#stored.delete(name);
    this.#mailboxes.delete(name);
  }

  writes(): Writes {
    const created: Mailbox[] = [];
    const updated: Mailbox[] = [];
    for (const mailbox of this.#mailboxes.values()) {
      const stored = this.#stored.get(mailbox.name);
      if (!stored) created.push(mailbox);
      else if (differs(stored, mailbox)) {
        mailbox.updatedAt = this.now;
        updated.push(mailbox);
      }
    }
    return { created, updated, removed: [...this.#removed], appended: this.appended, trimmed: this.#trimmed };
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

/** A mailbox's name, queue and source never change. */
function differs(a: Mailbox, b: Mailbox): boolean {
  return (
    a.head !== b.head ||
    a.cursor !== b.cursor ||
    a.dueAt !== b.dueAt ||
    a.owner !== b.owner ||
    a.status !== b.status ||
    a.expiresAt !== b.expiresAt ||
    a.updatedAt !== b.updatedAt ||
    a.trouble !== b.trouble ||
    a.state !== b.state
  );
}
