import { messageOf } from "../../base/failure.ts";
import type { Mailbox, Message } from "../../store/mailboxes.ts";
import type { Agenda } from "./agenda.ts";
import { type Courier, deliver, settlement } from "./delivery.ts";
import type { Draft } from "./draft.ts";
import type { Commit } from "./group-commit.ts";
import { Inbox, type Read } from "./inbox.ts";
import type { Finish } from "./queue.ts";
import { interruptionDelayMs, needsIsolation, troubleOf } from "./retry-policy.ts";
import type { Session } from "./session.ts";

interface Turn {
  inbox: Inbox;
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
/** Each is a process, and one crash can cast suspicion on hundreds of messages. */
const maxIsolated = 16;

const postponed: Finish = {
  apply(draft, mailbox) {
    mailbox.dueAt = draft.now + interruptionDelayMs;
  },
};

/** The mailboxes that this node is delivering from. A turn is one claim, one delivery and the commit of its outcome. */
export class Turns {
  readonly #parts: Parts;
  readonly #turns = new Map<string, Turn>();
  #isolated = 0;
  #abandoned = false;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  names(): string[] {
    return [...this.#turns.keys()];
  }

  /** Whether the mailbox will still be in a turn once `draft` is committed. */
  has(name: string, draft?: Draft): boolean {
    const turn = this.#turns.get(name);
    return turn !== undefined && (draft === undefined || turn.settledIn !== draft);
  }

  /** Starts a turn for each mailbox that a commit claimed, and passes on the messages that it added. */
  start(claimed: Mailbox[], draft: Draft): void {
    const started = claimed.map((mailbox) => {
      const turn: Turn = { inbox: this.#turns.get(mailbox.name)?.inbox ?? new Inbox() };
      this.#turns.set(mailbox.name, turn);
      return { mailbox, turn };
    });
    const fresh = Map.groupBy(draft.appended, (message: Message) => message.log);
    for (const { name, source } of draft.all()) this.#turns.get(name)?.inbox.offer(fresh.get(source ?? name) ?? []);
    for (const { mailbox, turn } of started) turn.ended = this.#take(mailbox, turn);
  }

  /** Resolves when the turns that are under way now have ended. */
  async ended(): Promise<void> {
    await Promise.all([...this.#turns.values()].map((turn) => turn.ended));
  }

  /** From here on no outcome is recorded. */
  abandon(): void {
    this.#abandoned = true;
  }

  async #take(claimed: Mailbox, turn: Turn): Promise<void> {
    const { agenda, log } = this.#parts;
    agenda.count(claimed.queue, 1);
    const finish = await this.#deliver(claimed, turn.inbox).catch((error): Finish => {
      log({ level: "warn", message: `cannot deliver from ${claimed.name}, and will try again: ${messageOf(error)}` });
      return postponed;
    });
    agenda.count(claimed.queue, -1);
    await this.#settle(claimed, turn, finish);
    if (this.#turns.get(claimed.name) === turn) this.#turns.delete(claimed.name);
  }

  async #deliver(claimed: Mailbox, inbox: Inbox): Promise<Finish | undefined> {
    const { agenda, session, read, now } = this.#parts;
    const many = agenda.queue(claimed.queue)?.inBulk === true && claimed.trouble === null;
    const batch = await inbox.next(claimed, many, read);
    if (batch.length === 0) throw new Error(`its message ${claimed.cursor + 1} is not in the store`);
    // A deploy, a stop or a pause may have come during the read.
    const queue = agenda.queue(claimed.queue);
    if (!queue || !session.live) return undefined;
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
      mailbox.owner = null;
      // An operator may have moved it meanwhile, or an earlier try may have committed after all.
      if (mailbox.cursor === claimed.cursor && mailbox.trouble === claimed.trouble) finish?.apply(draft, mailbox);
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
