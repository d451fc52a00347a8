import { BusyMap } from "../../base/busy-map.ts";
import { messageOf } from "../../base/failure.ts";
import type { Mailbox, Message } from "../../store/mailboxes.ts";
import type { Agenda } from "./agenda.ts";
import { type Courier, deliver, settlement } from "./delivery.ts";
import type { Draft } from "./draft.ts";
import type { Commit } from "./group-commit.ts";
import { Inbox, type Read } from "./inbox.ts";
import type { Finish, HostedQueue } from "./queue.ts";
import { interruptionDelayMs, maxIsolated, needsIsolation, troubleOf } from "./retry-policy.ts";
import type { Session } from "./session.ts";

interface Turn {
  /** A hosted mailbox has none. */
  inbox: Inbox | undefined;
  /** The commit that ends the turn, in which the mailbox may be claimed again. */
  settledIn?: Draft;
  ended?: Promise<void>;
}

interface Parts extends Courier {
  agenda: Agenda;
  session: Session;
  commit: Commit;
  read: Read;
  now(): number;
}

const storeRetryMs = 250;

const postponed: Finish = {
  apply(draft, mailbox) {
    mailbox.dueAt = draft.now + interruptionDelayMs;
  },
};

/** The mailboxes that this node is delivering from. A turn is one claim, one delivery and the commit of its outcome. */
export class Turns {
  readonly #parts: Parts;
  readonly #turns = new BusyMap<string, Turn>();
  #isolated = 0;
  #abandoned = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  names(): string[] {
    return this.#turns.keys();
  }

  /** Whether the mailbox will still be in a turn once `draft` is committed. */
  has(name: string, draft?: Draft): boolean {
    const turn = this.#turns.get(name);
    return turn !== undefined && (draft === undefined || turn.settledIn !== draft);
  }

  /** Starts a turn for each mailbox that a commit claimed, and passes on the messages that it added. */
  start(claimed: Mailbox[], draft: Draft): void {
    const started = claimed.map((mailbox) => {
      const queue = this.#parts.agenda.queue(mailbox.queue);
      const hosted = queue && "host" in queue ? queue : undefined;
      const turn: Turn = { inbox: hosted ? undefined : (this.#turns.get(mailbox.name)?.inbox ?? new Inbox()) };
      this.#turns.set(mailbox.name, turn);
      return { mailbox, turn, hosted };
    });
    if (started.length + draft.appended.length === 0) return;
    const fresh = Map.groupBy(draft.appended, (message: Message) => message.log);
    for (const { name, source } of draft.all()) this.#turns.get(name)?.inbox?.offer(fresh.get(source ?? name) ?? []);
    for (const { mailbox, turn, hosted } of started) {
      const first = hosted && fresh.get(mailbox.name)?.find(({ seq }) => seq === mailbox.cursor + 1);
      turn.ended = this.#take(mailbox, turn, () =>
        hosted ? this.#host(hosted, mailbox, first) : this.#deliver(mailbox, turn.inbox as Inbox),
      );
    }
  }

  /** Resolves when the turns that are under way now have ended. */
  async ended(): Promise<void> {
    await Promise.all(this.#turns.values().map((turn) => turn.ended));
  }

  /** From here on no outcome is recorded. */
  abandon(): void {
    this.#abandoned = true;
  }

  async #take(claimed: Mailbox, turn: Turn, work: () => Promise<Finish | undefined>): Promise<void> {
    const { agenda, log } = this.#parts;
    agenda.count(claimed.queue, 1);
    const finish = await work().catch((error): Finish => {
      log({ level: "warn", message: `cannot deliver from ${claimed.name}, and will try again: ${messageOf(error)}` });
      return postponed;
    });
    agenda.count(claimed.queue, -1);
    await this.#settle(claimed, turn, finish);
    if (this.#turns.get(claimed.name) === turn) this.#turns.delete(claimed.name);
  }

  #host(queue: HostedQueue, claimed: Mailbox, fresh: Message | undefined): Promise<Finish | undefined> {
    const { agenda, session, read } = this.#parts;
    return queue.host(claimed, { live: () => session.live && agenda.queue(queue.name) !== undefined, read, fresh });
  }

  async #deliver(claimed: Mailbox, inbox: Inbox): Promise<Finish | undefined> {
    const { agenda, session, read, now } = this.#parts;
    const many = "inBulk" in (agenda.queue(claimed.queue) ?? {}) && claimed.trouble === null;
    const batch = await inbox.next(claimed, many, read);
    if (batch.length === 0) throw new Error(`its message ${claimed.cursor + 1} is not in the store`);
    // A deploy, a stop or a pause may have come during the read.
    const queue = agenda.queue(claimed.queue);
    if (!queue || "host" in queue || !session.live) return undefined;
    const trouble = troubleOf(claimed);
    const isolated = needsIsolation(trouble) ? 1 : 0;
    if (this.#isolated + isolated > maxIsolated) return postponed;

    this.#isolated += isolated;
    const report = await deliver(this.#parts, queue, claimed, batch);
    this.#isolated -= isolated;
    inbox.delivered(batch.length, report.passed);
    if (report.last?.cause === "crash") inbox.goSingly(claimed.cursor + batch.length);
    if (report.last?.cause === "interrupted" && !trouble.catching) {
      agenda.rest(queue.name, now() + interruptionDelayMs);
    }
    return settlement(queue, claimed, report);
  }

  /** Keeps trying while the store is away, as giving up would mean delivering again. */
  async #settle(claimed: Mailbox, turn: Turn, finish: Finish | undefined): Promise<void> {
    const { commit, session } = this.#parts;
    const apply = (draft: Draft): void => {
      turn.settledIn = draft;
      const mailbox = draft.get(claimed.name);
      // The fence: a node that was taken for dead no longer owns the mailbox.
      if (mailbox?.owner !== session.id) return;
      // An operator may have moved it meanwhile, or an earlier try may have committed after all.
      const unmoved = mailbox.cursor === claimed.cursor && mailbox.trouble === claimed.trouble;
      if (unmoved || !turn.inbox) finish?.apply(draft, mailbox);
      if (!turn.inbox && mailbox.cursor === mailbox.head) mailbox.dueAt = null;
      mailbox.owner = null;
    };
    while (!this.#abandoned) {
      try {
        return await commit({ ...finish, names: [claimed.name, ...(finish?.names ?? [])], apply });
      } catch {
        await Bun.sleep(storeRetryMs);
      }
    }
  }
}
