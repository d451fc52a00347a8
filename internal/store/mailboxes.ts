/** An ordered log of messages, and how far their delivery has come. Times are epoch milliseconds. */
export interface Mailbox {
  name: string;
  /** Groups the mailboxes that the same code handles. Work is claimed queue by queue. */
  queue: string;
  /** The log that it follows, where it has no messages of its own. */
  source: string | null;
  /** The number of the last message. They count from 1, without gaps. */
  head: number;
  /** The number of the last message that is dealt with. */
  cursor: number;
  /** When the next message may be delivered. Null while there is none, or the mailbox is parked. */
  dueAt: number | null;
  /** The session of the node that is delivering. */
  owner: string | null;
  status: "open" | "done" | "failed";
  /** JSON: the failures of the next message so far. */
  trouble: string | null;
  /** JSON that belongs to the feature. */
  state: string | null;
  updatedAt: number;
  /** When it may be removed, with its messages. */
  expiresAt: number | null;
}

export interface Message {
  /** The name of the mailbox that it was appended to. */
  log: string;
  seq: number;
  /** `module.verb`, where the message and not the mailbox says who receives it. */
  verb: string | null;
  body: string;
  requestId: string;
  envelope: string | null;
  at: number;
}

/** The mailboxes that a transaction locks and reads. Those that do not exist are left out. */
export interface Scope {
  /** Mailboxes that others may follow. Their followers come too. Never name one of these in `names`. */
  sources: string[];
  names: string[];
  /** Unowned mailboxes, longest due first, passing over those that another transaction holds. */
  due: { queue: string; limit: number }[];
  now: number;
  /** Two hints, which can save a read: this node's session, and names that it is likely to create and then work on. */
  session?: string;
  fresh?: string[];
}

/** `locked` is not to be changed. `sharedNow` is a time that all nodes agree on: the database's, or `Scope.now`. */
export type Decide = (locked: Mailbox[], sharedNow: () => number) => Writes;

export interface Writes {
  created: Mailbox[];
  updated: Mailbox[];
  /** Names of mailboxes that go, with their messages. */
  removed: string[];
  appended: Message[];
  trimmed: Range[];
}

/** The messages of `log` numbered from just after `after` up to and including `through`. */
export interface Range {
  log: string;
  after: number;
  through: number;
}

export interface Listing {
  /** Names must start with it. */
  prefix: string;
  status?: Mailbox["status"];
  /** Names must sort after it. */
  after?: string;
  limit: number;
}

export interface MailboxStore {
  /**
   * The one way to change mailboxes. `decide` may run again, if another node changed or created one first.
   * After a rejection nothing was written, unless the connection was lost during the commit itself.
   */
  transact(scope: Scope, decide: Decide): Promise<void>;
  /** Each range's messages in order, cut short after the one that takes their bodies to `maxBytes`. */
  read(ranges: Range[], maxBytes: number): Promise<Message[][]>;
  get(names: string[]): Promise<Mailbox[]>;
  /** In the order of their names' bytes. */
  list(listing: Listing): Promise<Mailbox[]>;
  /** For each of the queues that has an unowned mailbox with work, the earliest `dueAt`. */
  nextDue(queues: string[]): Promise<{ queue: string; dueAt: number }[]>;
  /** Names of mailboxes whose `expiresAt` has come. */
  expired(now: number, limit: number): Promise<string[]>;
  /** The highest number in the range among messages stored before `time`. */
  lastBefore(range: Range, time: number): Promise<number | undefined>;
  /** Removes every mailbox and message. */
  clear(): Promise<void>;
  /** Tells the other nodes that these mailboxes have changed. It is only a hint, which may never arrive. */
  announce(names: string[]): void;
  onAnnounce(listener: (name: string) => void): void;
}

/** The exclusive bounds of the names in a listing. A prefix ends in an ASCII character, and no name equals it. */
export function boundsOf({ prefix, after }: Listing): [string, string] {
  const end = prefix.slice(0, -1) + String.fromCharCode(prefix.charCodeAt(prefix.length - 1) + 1);
  return [after ?? prefix, end];
}
