import type { Mailbox, Scope, Writes } from "../mailboxes.ts";
import { RecentMailboxes } from "../recent-mailboxes.ts";

/** `version` is the row's `xmin`: the transaction that wrote it. */
type Versioned = Mailbox & { version: string };

/** What a transaction would most likely read. The database checks it, so it need not be right. */
export interface Guess {
  mailboxes: Mailbox[];
  /** A JSON object by name, with null for one that should not exist. */
  versions: string;
}

/** The mailboxes that this node is working on, which others seldom change. */
export class OwnMailboxes {
  readonly #recent = new RecentMailboxes<Versioned>();

  guess({ sources, names, due, fresh }: Scope): Guess | undefined {
    if (sources.length + due.length > 0) return undefined;
    const mailboxes: Mailbox[] = [];
    const members: string[] = [];
    const absent = new Set(fresh);
    for (const name of new Set(names)) {
      const row = this.#recent.get(name);
      if (row) mailboxes.push(row);
      else if (!absent.has(name)) return undefined;
      members.push(`${JSON.stringify(name)}:${row?.version ?? null}`);
    }
    return { mailboxes, versions: `{${members.join(",")}}` };
  }

  forget(names: string[]): void {
    for (const name of names) this.#recent.forget(name);
  }

  committed({ session, fresh }: Scope, { created, updated, removed }: Writes, version: string): void {
    this.forget(removed);
    const begun = new Set(fresh);
    for (const mailbox of [...created, ...updated]) {
      const { name, owner } = mailbox;
      const isOwn = owner === null ? begun.has(name) || this.#recent.get(name)?.owner === null : owner === session;
      if (isOwn) this.#recent.keep({ ...mailbox, version });
      else this.#recent.forget(name);
    }
  }
}
