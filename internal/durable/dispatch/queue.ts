import type { Ref, Retry } from "../../../schema/model.ts";
import type { Outcome } from "../../router/call.ts";
import type { Mailbox, Message } from "../../store/mailboxes.ts";
import type { Draft } from "./draft.ts";
import type { Change } from "./group-commit.ts";

/** What a feature tells the dispatcher about the mailboxes of one queue. */
export interface Queue {
  name: string;
  /** A runner may be given many messages at once, and `finish` hears only of those that fail. */
  inBulk?: true;
  target(message: Message): Target;
  /** What else happens in the commit that ends a message. By then the cursor has moved past it. */
  finish(mailbox: Mailbox, message: Message, ending: Ending): Finish;
}

export interface Target {
  verb: Ref;
  retry: Retry | undefined;
  /** The text of the request's type, for a catch verb. */
  requestType: string;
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
