import type { Trouble } from "../durable/dispatch/retry-policy.ts";
import type { Mailbox } from "../store/mailboxes.ts";

/** An invocation that has begun to journal, and so must be resumed and not run anew. A stored format. */
export interface Begun {
  id: string;
  /** The digest of the manifest that it runs on. */
  deployment: string;
  seed: string;
  startedAt: number;
  /** How much of its timeout it had used when it was last suspended. */
  spentMs: number;
  /** The keys of the webhooks that it has made. */
  webhooks: string[];
  /** The invocations that it waits for: their agents' mailboxes, by id. */
  awaits: Record<string, string>;
  /** The operations that it was last suspended on. */
  waitingFor?: string[];
  /** How many entries its code had been given by then. */
  seen?: number;
  /** Set while its code, which has been replaced, does not take it up: how often in a row, and why. */
  stalled?: { times: number; error: string };
}

/** How far an agent's first message has come. It is kept as the mailbox's `trouble`, and ends with that message. */
interface Progress extends Trouble {
  begun?: Begun;
}

export function progressOf(mailbox: Mailbox | undefined): Progress {
  return mailbox?.trouble ? JSON.parse(mailbox.trouble) : { failures: 0, crashes: 0 };
}

/** Changes nothing, and returns false, unless that invocation is the one that has begun. */
export function editBegun(mailbox: Mailbox | undefined, id: string, edit: (begun: Begun) => void): boolean {
  const progress = progressOf(mailbox);
  if (!mailbox || progress.begun?.id !== id) return false;
  edit(progress.begun);
  mailbox.trouble = JSON.stringify(progress);
  return true;
}

/** What an operation waits for, from its name in the journal. */
export function awaited(what: string): string {
  return what === "await webhook" ? "a webhook" : what.replace(/^await /, "");
}

/** Its messages are the entries. It follows its deployment, which keeps the store from pruning that. */
export function journalName(id: string): string {
  return `journal/${id}`;
}
