import type { Mailbox, MailboxStore, Message, Range } from "../../store/mailboxes.ts";

export type Read = (range: Range) => Promise<Message[]>;

const maxMessages = 1024;
const maxSize = 2 ** 20;

/** A busy mailbox's next messages. It exists only while the mailbox is being delivered from. */
export class Inbox {
  #messages: Message[] = [];
  #size = 0;
  #batch = 16;
  #singlyThrough = 0;

  /** Keeps messages that were just committed, to save reading them back. */
  offer(fresh: Message[]): void {
    for (const message of fresh) {
      const last = this.#messages.at(-1);
      if (last && message.seq !== last.seq + 1) return;
      if (this.#messages.length >= maxMessages || this.#size >= maxSize) return;
      this.#messages.push(message);
      this.#size += message.body.length;
    }
  }

  /** The messages after the cursor: one, or with `many` as many as the runner has lately kept up with. */
  async next(mailbox: Mailbox, many: boolean, read: Read): Promise<Message[]> {
    const { cursor, head } = mailbox;
    const count = Math.min(many && cursor >= this.#singlyThrough ? this.#batch : 1, head - cursor);
    this.#keepAfter(cursor, []);
    if (this.#messages[0]?.seq !== cursor + 1) {
      const stored = await read({ log: mailbox.source ?? mailbox.name, after: cursor, through: cursor + count });
      if (stored[0]?.seq !== cursor + 1) return [];
      this.#keepAfter(cursor + stored.length, stored);
    }
    return this.#messages.slice(0, count);
  }

  /** Sizes the next batch by how much of this one the runner got through. */
  delivered(given: number, done: number): void {
    if (done < given) this.#batch = Math.max(done, 1);
    else this.#batch = Math.min(Math.max(this.#batch, done * 2), maxMessages);
  }

  /** After a crash, which any message of the batch may have caused. */
  goSingly(through: number): void {
    this.#singlyThrough = Math.max(this.#singlyThrough, through);
  }

  #keepAfter(seq: number, front: Message[]): void {
    const rest = this.#messages.filter((message) => message.seq > seq);
    this.#messages = front;
    this.#size = front.reduce((size, message) => size + message.body.length, 0);
    this.offer(rest);
  }
}

/** Joins the reads of mailboxes that were claimed together into one query. */
export function batchedRead(store: MailboxStore): Read {
  let batch: { ranges: Range[]; found: Promise<Message[][]> } | undefined;
  return async (range) => {
    if (!batch) {
      const ranges: Range[] = [];
      const found = Promise.resolve().then(() => {
        batch = undefined;
        return store.read(ranges, maxSize);
      });
      batch = { ranges, found };
    }
    const place = batch.ranges.push(range) - 1;
    return (await batch.found)[place] ?? [];
  };
}
