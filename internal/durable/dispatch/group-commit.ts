import { FtlError } from "../../../schema/errors.ts";
import { messageOf } from "../../base/failure.ts";
import type { Log } from "../../base/log.ts";
import type { MailboxStore, Scope } from "../../store/mailboxes.ts";
import { storeError } from "../../store/store-error.ts";
import { Draft } from "./draft.ts";

/** An atomic edit of the mailboxes that it names (see `Scope`) and of any that it creates under a fresh name. */
export interface Change<T = void> {
  sources?: string[];
  names?: string[];
  /** Those of `names` that it is likely to create and then work on. */
  fresh?: string[];
  /** The length of the bodies that it adds. */
  size?: number;
  /**
   * May run more than once, so it touches nothing but the draft. It refuses by throwing an `FtlError` before
   * its first edit, which leaves the other changes in the commit unharmed.
   */
  apply(draft: Draft): T;
}

export type Commit = <T>(change: Change<T>) => Promise<T>;

/** Takes work for this node as part of every commit. */
interface Claimant {
  session: string;
  wanted(now: number): Scope["due"];
  /** Runs after all changes, and returns what to do once they are on disk. */
  claim(draft: Draft, wanted: Scope["due"]): () => void;
}

interface Pending {
  change: Change<unknown>;
  resolve(value: unknown): void;
  reject(error: unknown): void;
}

const maxChanges = 2048;
const maxSize = 8 * 2 ** 20;

/** Writes all the changes that arrive during one commit in the next. */
export class GroupCommit {
  readonly #store: MailboxStore;
  readonly #claimant: Claimant;
  readonly #now: () => number;
  readonly #log: Log;
  readonly #pending: Pending[] = [];
  #busy = false;
  #failing = false;

  constructor(parts: { store: MailboxStore; claimant: Claimant; now: () => number; log: Log }) {
    this.#store = parts.store;
    this.#claimant = parts.claimant;
    this.#now = parts.now;
    this.#log = parts.log;
  }

  readonly commit: Commit = <T>(change: Change<T>) =>
    new Promise<T>((resolve, reject) => {
      this.#pending.push({ change, resolve, reject });
      this.#schedule();
    });

  #schedule(): void {
    if (this.#busy || this.#pending.length === 0) return;
    this.#busy = true;
    setImmediate(async () => {
      await this.#write(this.#nextGroup());
      this.#busy = false;
      this.#schedule();
    });
  }

  #nextGroup(): Pending[] {
    let size = 0;
    const end = this.#pending.findIndex(({ change }, index) => {
      const full = index === maxChanges || size >= maxSize;
      size += change.size ?? 0;
      return full;
    });
    return this.#pending.splice(0, end === -1 ? this.#pending.length : end);
  }

  async #write(group: Pending[]): Promise<void> {
    const now = this.#now();
    const { session } = this.#claimant;
    const scope: Scope = { ...namesIn(group), due: this.#claimant.wanted(now), now, session };
    let afterwards: (() => void)[] = [];
    let wrote = false;
    try {
      await this.#store.transact(scope, (locked, sharedNow) => {
        const draft = new Draft(locked, this.#now(), sharedNow);
        afterwards = group.map((pending) => attempt(pending, draft));
        afterwards = afterwards.concat(this.#claimant.claim(draft, scope.due), draft.afterwards);
        const writes = draft.writes();
        wrote = writes.created.length + writes.updated.length > 0;
        return writes;
      });
    } catch (error) {
      if (!this.#failing) this.#log({ level: "error", message: `cannot write to the store: ${messageOf(error)}` });
      this.#failing = true;
      const failure = storeError(error);
      for (const { reject } of group) reject(failure);
      return;
    }
    if (this.#failing && wrote) {
      this.#failing = false;
      this.#log({ level: "info", message: "the store takes writes again" });
    }
    for (const step of afterwards) step();
  }
}

function namesIn(group: Pending[]): Pick<Scope, "sources" | "names" | "fresh"> {
  const sources = new Set<string>();
  const names: string[] = [];
  const fresh: string[] = [];
  for (const { change } of group) {
    if (change.sources) for (const source of change.sources) sources.add(source);
    if (change.names) for (const name of change.names) names.push(name);
    if (change.fresh) for (const name of change.fresh) fresh.push(name);
  }
  return { sources: [...sources], names, fresh };
}

/** A refusal waits for the commit too: it may rest on an earlier change in the group. */
function attempt({ change, resolve, reject }: Pending, draft: Draft): () => void {
  try {
    const value = change.apply(draft);
    return () => resolve(value);
  } catch (error) {
    if (!(error instanceof FtlError)) throw error;
    return () => reject(error);
  }
}
