import { BusyMap } from "../base/busy-map.ts";
import type { Mailbox } from "./mailboxes.ts";

const maxWeight = 4 * 2 ** 20;
const rowWeight = 256;

/** Mailboxes as this node last wrote them, within a bound on memory. A commit that finds all of its own here reads none. */
export class RecentMailboxes<Row extends Mailbox = Mailbox> {
  #rows = new BusyMap<string, Row>();
  #weight = 0;

  get(name: string): Row | undefined {
    return this.#rows.get(name);
  }

  keep(row: Row): void {
    this.#weight += weightOf(row) - weightOf(this.#rows.get(row.name));
    this.#rows.set(row.name, row);
    if (this.#weight > maxWeight) this.clear();
  }

  forget(name: string): void {
    this.#weight -= weightOf(this.#rows.get(name));
    this.#rows.delete(name);
  }

  clear(): void {
    this.#rows = new BusyMap();
    this.#weight = 0;
  }
}

function weightOf(row: Mailbox | undefined): number {
  return row ? rowWeight + row.name.length + (row.state?.length ?? 0) + (row.trouble?.length ?? 0) : 0;
}
