import { FtlError } from "../../schema/errors.ts";
import type { Draft } from "../durable/dispatch/draft.ts";
import type { Change } from "../durable/dispatch/group-commit.ts";
import type { Operation, Recorded, Wait } from "../sdk/agents/protocol.ts";
import { deploymentPin } from "../store/deployments.ts";
import type { Mailbox } from "../store/mailboxes.ts";
import { Feed } from "./feed.ts";
import type { Parts } from "./parts.ts";
import { type Begun, journalName, progressOf } from "./progress.ts";
import { recordOf, resultPrefix, writeRecord } from "./results.ts";
import { letterFor, type Ticket } from "./ticket.ts";
import { endOf, watchedBy } from "./waits.ts";

/** A replay reads it whole. */
const maxJournalBytes = 32 * 2 ** 20;

export interface RunStart {
  ticket: Ticket;
  /** The agent, as this node last saw it. */
  mailbox: Mailbox;
  /** False for an invocation that came straight from its caller, and is not among the agent's messages. */
  stored: boolean;
  /** Set for an invocation that is resumed. */
  begun: Begun | undefined;
  journal: string[];
}

/** The node's side of one attempt at an invocation: it writes the journal, for as long as the agent is this node's. */
export class Run {
  readonly ticket: Ticket;
  readonly deployment: string;
  readonly seed: string;
  readonly startedAt: number;
  /** As of the last commit. */
  begun: Begun | undefined;
  stored: boolean;
  /** Why it cannot go on: the agent is no longer this node's, or an error that its caller should hear. */
  stopped: "fenced" | { store: FtlError } | { invocation: FtlError } | undefined;
  readonly #parts: Parts;
  readonly #owner: string | null;
  /** The cursor once the invocation is behind it. */
  readonly #seq: number;
  #feed: Feed | undefined;
  #size: number;
  #closed = false;
  #lastCommit: Promise<unknown> | undefined;

  constructor(parts: Parts, { ticket, mailbox, stored, begun, journal }: RunStart) {
    this.#parts = parts;
    this.ticket = ticket;
    this.stored = stored;
    this.begun = begun;
    this.deployment = begun?.deployment ?? parts.deploymentOf(ticket.agent.module) ?? "";
    this.seed = begun?.seed ?? crypto.randomUUID();
    this.startedAt = begun?.startedAt ?? parts.now();
    this.#owner = mailbox.owner;
    this.#seq = mailbox.cursor + (stored ? 1 : 0);
    this.#size = journal.reduce((size, entry) => size + entry.length, 0);
  }

  get pausedMs(): number {
    return this.#feed?.pausedMs ?? 0;
  }

  /** The agent, unless another node has taken it or the invocation has been cancelled. */
  fence(draft: Draft): Mailbox | undefined {
    const mailbox = draft.get(this.ticket.name);
    if (!mailbox || mailbox.owner !== this.#owner) return undefined;
    const inLine = this.stored || progressOf(mailbox).begun?.id === this.ticket.id;
    return mailbox.cursor === this.#seq - (inLine ? 1 : 0) ? mailbox : undefined;
  }

  next(waits: Wait[], idle: boolean): Promise<string[] | null> {
    return this.#closed ? Promise.resolve(null) : this.#fed().next(waits, idle);
  }

  /** Something has happened to the agent: a wait may be over, or the invocation cancelled. */
  notice(): void {
    this.#feed?.look();
  }

  async begin(): Promise<void> {
    if (!this.begun) await this.#write({ apply: () => [] });
  }

  /** Journals `recorded`, which is JSON. */
  async record(operation: Operation, recorded: string): Promise<void> {
    // A service can fail after it has journalled its message.
    if (this.#feed?.hasEnded(operation.op)) return;
    await this.#write({ size: recorded.length, apply: () => [[operation, recorded]] });
  }

  /** Makes a change and journals what it returns, or its refusal, in one commit. */
  async send<T>(
    operation: Operation,
    change: Change<T>,
    toValue: (result: T) => unknown = (it) => it,
  ): Promise<T | undefined> {
    let result: T | undefined;
    const attempt = (draft: Draft): Recorded => {
      try {
        result = change.apply(draft);
        return { value: toValue(result) };
      } catch (error) {
        if (error instanceof FtlError) return { error: { code: error.code, message: error.message } };
        throw error;
      }
    };
    await this.#write({ ...change, apply: (draft) => [[operation, JSON.stringify(attempt(draft))]] });
    return result;
  }

  /** Takes no more entries. What it returns resolves once those under way are written. */
  close(): Promise<unknown> | undefined {
    this.#closed = true;
    this.#feed?.close();
    return this.#lastCommit;
  }

  #fed(): Feed {
    this.#feed ??= new Feed((waits) => this.#check(waits), this.#parts.now);
    return this.#feed;
  }

  async #check(waits: Wait[]): Promise<void> {
    const apply = (draft: Draft) =>
      waits.flatMap((wait): [Operation, string][] => {
        const end = endOf(draft, wait);
        return end ? [[wait, JSON.stringify(end)]] : [];
      });
    // A failure has stopped the run.
    await this.#write({ names: watchedBy(waits), apply }).catch(() => {});
  }

  async #write(change: Change<[Operation, string][]>): Promise<void> {
    const { id, name, keep } = this.ticket;
    if (this.#size > maxJournalBytes) {
      const message = "the invocation's journal has passed 32 MiB; end it, and go on in another with trigger";
      this.#stop({ invocation: new FtlError("resource_exhausted", message) });
    }
    if (this.#closed) throw over();
    const names = [
      ...(change.names ?? []),
      name,
      journalName(id),
      ...(keep && !this.stored ? [resultPrefix + id] : []),
    ];
    const { sources, size } = change;
    const fresh = this.begun ? undefined : [journalName(id)];
    const written = this.#parts
      .commit({ sources, names, fresh, size, apply: (draft) => this.#append(draft, change) })
      .then(
        (appended) => {
          if (!appended) return this.#stop("fenced");
          this.begun = appended.begun;
          if (!this.stored) this.#parts.waiters.watch(id);
          this.stored = true;
          for (const [op, entry] of appended.entries) {
            this.#size += entry.length;
            this.#fed().push(op, entry);
          }
        },
        (error: FtlError) => this.#stop({ store: error }),
      );
    this.#lastCommit = written;
    await written;
    if (this.stopped) throw over();
  }

  #append(draft: Draft, change: Change<[Operation, string][]>) {
    const mailbox = this.stopped ? undefined : this.fence(draft);
    if (!mailbox) return undefined;
    const journal = draft.get(journalName(this.ticket.id)) ?? this.#begin(draft, mailbox);
    const entries = change.apply(draft).map(([{ op, what }, recorded]) => {
      const head = JSON.stringify({ op, what, at: draft.now });
      const body = recorded === "{}" ? head : `${head.slice(0, -1)},${recorded.slice(1)}`;
      draft.append(journal, { verb: null, body, requestId: "", envelope: null });
      return [op, body] as const;
    });
    return { entries, begun: progressOf(mailbox).begun };
  }

  #begin(draft: Draft, mailbox: Mailbox): Mailbox {
    const { ticket, deployment, seed, startedAt } = this;
    const begun: Begun = { id: ticket.id, deployment, seed, startedAt, spentMs: 0, webhooks: [], awaits: {} };
    mailbox.trouble = JSON.stringify({ ...progressOf(mailbox), begun });
    if (!this.stored) {
      draft.putFirst(mailbox, letterFor(ticket));
      if (ticket.keep && !recordOf(draft.get(resultPrefix + ticket.id))) writeRecord(draft, ticket);
    }
    return draft.create(journalName(ticket.id), "journal/", { source: deploymentPin + deployment, status: "done" });
  }

  #stop(reason: Run["stopped"]): void {
    this.stopped ??= reason;
    void this.close();
  }
}

function over(): FtlError {
  return new FtlError("aborted", "this attempt at the invocation is over");
}
