import type { Ref, Retry } from "../../../schema/model.ts";
import type { Origin, Outcome } from "../../router/call.ts";
import type { Mailbox, Message } from "../../store/mailboxes.ts";
import type { Draft } from "./draft.ts";
import type { Change } from "./group-commit.ts";
import type { Read } from "./inbox.ts";

/** What a feature tells the dispatcher about the mailboxes of one queue. */
export interface Queue {
  name: string;
  /** A runner may be given many messages at once, and `finish` hears only of those that fail. */
  inBulk?: true;
  target(message: Message): Target;
  origin(mailbox: Mailbox): Origin;
  /** What else happens in the commit that ends a message. By then the cursor has moved past it. */
  finish(mailbox: Mailbox, message: Message, ending: Ending): Finish;
}

/** A queue whose feature does the delivering, and may keep a mailbox for many messages. */
export interface HostedQueue {
  name: string;
  /** How many of its mailboxes a node may have at once. */
  capacity?: number;
  /** Resolves, with a last edit, to give the mailbox back. Its own commits must check that `owner` is unchanged. */
  host(claimed: Mailbox, tenure: Tenure): Promise<Finish | undefined>;
}

export interface Tenure {
  /** False once nothing new may start: the node is stopping, the queue is gone, or others may have taken over. */
  live(): boolean;
  read: Read;
  /** The first message, if it came in the commit that claimed the mailbox. */
  fresh: Message | undefined;
}

export interface Target {
  verb: Ref;
  retry: Retry | undefined;
  /** The text of the request's type, for a catch verb. */
  requestType: string;
  /** The topic that takes the message, in place of the failed list, once its retries are used up. */
  deadLetter?: Ref;
  context?: unknown;
}

export type Ending = { kind: "succeeded"; outcome: Outcome & { ok: true } } | Defeat;

export interface Defeat {
  /** `caught`: the catch verb dealt with it. `exhausted`: there is none. `unfit`: it no longer fits its type. */
  kind: "caught" | "exhausted" | "unfit";
  error: string;
  /** The number of tries that failed. */
  failures: number;
}

export interface Finish extends Omit<Change, "apply"> {
  apply(draft: Draft, mailbox: Mailbox): void;
}
