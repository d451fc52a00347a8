import type { Mailbox, Writes } from "../mailboxes.ts";

const maxWeight = 4 * 2 ** 20;
const rowWeight = 256;

/**
 * The mailboxes that were last updated, as they are on disk. Only this process writes the file, so a commit that
 * finds all of its mailboxes here saves a trip to SQLite's thread.
 */
export class RecentMailboxes {
  readonly #rows = new Map<string, Mailbox>();
  #weight = 0;

  /** Nothing, unless it has them all. */
  find(names: string[]): Mailbox[] | undefined {
    const found: Mailbox[] = [];
    for (const name of names) {
      const row = this.#rows.get(name);
      if (!row) return undefined;
      found.push({ ...row });
    }
    return found;
  }

  /** Call it once the writes are committed. */
  apply({ updated, removed }: Writes): void {
    for (const name of removed) this.#forget(name);
    for (const mailbox of updated) {
      this.#forget(mailbox.name);
      this.#rows.set(mailbox.name, { ...mailbox });
      this.#weight += weightOf(mailbox);
    }
    if (this.#weight > maxWeight) this.clear();
  }

  clear(): void {
    this.#rows.clear();
    this.#weight = 0;
  }

  #forget(name: string): void {
    const row = this.#rows.get(name);
    if (!row) return;
    this.#weight -= weightOf(row);
    this.#rows.delete(name);
  }
}

function weightOf({ name, state, trouble }: Mailbox): number {
  return rowWeight + name.length + (state?.length ?? 0) + (trouble?.length ?? 0);
}
