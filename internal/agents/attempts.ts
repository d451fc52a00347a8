import type { FtlError } from "../../schema/errors.ts";
import { refKey } from "../../schema/model.ts";
import { BusyMap } from "../base/busy-map.ts";
import type { Finish } from "../durable/dispatch/queue.ts";
import { interruptionDelayMs, judge, maxIsolated, needsIsolation } from "../durable/dispatch/retry-policy.ts";
import type { Call, CallError, Outcome } from "../router/call.ts";
import type { AgentContext, AgentEffects } from "../sdk/agents/protocol.ts";
import type { Mailbox } from "../store/mailboxes.ts";
import { advance, belongings, report } from "./ending.ts";
import { isPhantom } from "./keys.ts";
import type { Parts } from "./parts.ts";
import { editBegun, journalName, progressOf } from "./progress.ts";
import { Run, type RunStart } from "./run.ts";
import { methodRef, type Ticket } from "./ticket.ts";
import { earliest, endOf, watchedBy } from "./waits.ts";

const maxStallDelayMs = 30_000;

/** What follows an attempt: the agent stays on this node, or leaves it with an edit. */
export type Sequel =
  | { stays: Mailbox }
  /** `unstored`: the invocation has yet to run, and is in no mailbox. */
  | { leaves: Finish | undefined; unstored: boolean };

export function callFor(ticket: Ticket, context: AgentContext): Call {
  const { agent, key, args, requestId, envelope, holder, mode } = ticket;
  return {
    verb: methodRef(ticket),
    body: args,
    requestId,
    envelope,
    context,
    holder,
    origin: { kind: "agent", name: refKey(agent), key },
    agent: { spentMs: 0, unattended: mode !== "call", pausedMs: () => 0 },
  };
}

/** Gives invocations to runners, and commits what comes of them. */
export class Attempts {
  readonly #parts: Parts;
  readonly #runs = new BusyMap<string, Run>();
  #count = 0;
  #isolated = 0;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  run(id: string): Run | undefined {
    return this.#runs.get(id);
  }

  async make(start: RunStart, onStart: (run: Run) => void): Promise<Sequel> {
    const { ticket, mailbox, begun, journal } = start;
    const run = new Run(this.#parts, start);
    const progress = progressOf(start.stored ? mailbox : undefined);
    const isolated = needsIsolation(progress);
    if (isolated && this.#isolated >= maxIsolated) return leave(run, postpone(run, interruptionDelayMs));

    const id = String(++this.#count);
    const { seed, startedAt } = run;
    // After a suspension, even what follows the last entry has run before.
    const replayed = journal.length + (begun?.seen === journal.length ? 1 : 0);
    const call = callFor(ticket, {
      identity: ticket.key,
      state: mailbox.state ?? undefined,
      run: { id, seed, startedAt, journal, replayed },
    });
    call.background = true;
    call.isolated = isolated;
    call.deployment = run.deployment;
    call.holder = { agent: ticket.name, invocation: ticket.id };
    call.agent = { spentMs: begun?.spentMs ?? 0, unattended: ticket.mode !== "call", pausedMs: () => run.pausedMs };

    this.#runs.set(id, run);
    onStart(run);
    if (isolated) this.#isolated++;
    const since = Date.now();
    const outcome = await this.#parts.invoke(call);
    if (isolated) this.#isolated--;
    this.#runs.delete(id);
    const writing = run.close();
    if (writing) await writing;

    const { stopped } = run;
    if (stopped === "fenced") return leave(run);
    if (stopped && "store" in stopped) return this.#storeFailed(run, stopped.store);
    if (stopped)
      return this.#end(run, {
        ok: false,
        error: { code: stopped.invocation.code, message: stopped.invocation.message },
      });
    if (!outcome.ok) return this.#failed(run, outcome, progress.crashes);
    const { suspended, state } = (outcome.effects as AgentEffects | undefined) ?? {};
    if (suspended) return leave(run, suspend(run, suspended, Date.now() - since - run.pausedMs));
    return await this.#end(run, outcome, state);
  }

  /** An agent's method is not retried, but one that was cut off has not failed. */
  #failed(run: Run, outcome: Outcome & { error: CallError }, crashes: number): Sequel | Promise<Sequel> {
    const isReplaced = run.deployment !== this.#parts.deploymentOf(run.ticket.agent.module);
    if (run.begun && isReplaced && outcome.error.cause === "interrupted") return leave(run, stall(run, outcome.error));
    const verdict = judge({ failures: 0, crashes }, outcome.error, undefined);
    return verdict.kind === "again"
      ? leave(run, postpone(run, verdict.delayMs, verdict.trouble.crashes))
      : this.#end(run, outcome);
  }

  async #end(run: Run, outcome: Outcome, state?: string): Promise<Sequel> {
    const parts = this.#parts;
    const { ticket } = run;
    const reporting = report(parts, ticket, outcome);
    let ended: { mailbox: Mailbox; listed: boolean } | undefined;
    try {
      ended = await parts.commit({
        names: [ticket.name, ...(reporting.names ?? []), ...belongings(run.begun)],
        size: (state?.length ?? 0) + (reporting.size ?? 0),
        apply(draft) {
          const mailbox = run.fence(draft);
          if (!mailbox) return undefined;
          if (state !== undefined && !isPhantom(ticket.name)) mailbox.state = state;
          if (run.stored) advance(parts, draft, mailbox);
          return { mailbox, listed: reporting.apply(draft) };
        },
      });
    } catch (error) {
      return this.#storeFailed(run, error as FtlError);
    }
    if (!ended) return leave(run);
    if (ended.listed && !outcome.ok && ticket.mode === "trigger") {
      const message = `the invocation ${ticket.id} failed (see ftl async list --failed): ${outcome.error.message}`;
      parts.log({ level: "error", source: refKey(methodRef(ticket)), requestId: ticket.requestId, message });
    }
    parts.waiters.settle(ticket.id, outcome);
    return isPhantom(ticket.name) ? { leaves: undefined, unstored: false } : { stays: ended.mailbox };
  }

  /** The commit may have been made after all, so the caller is told, and a repeat is theirs to choose. */
  #storeFailed(run: Run, error: FtlError): Sequel {
    this.#parts.waiters.fail(run.ticket.id, error);
    return { leaves: postpone(run, interruptionDelayMs), unstored: false };
  }
}

function leave(run: Run, finish?: Finish): Sequel {
  return { leaves: finish, unstored: !run.stored };
}

function postpone(run: Run, delayMs: number, crashes?: number): Finish | undefined {
  if (!run.stored) return undefined;
  return {
    apply(draft, mailbox) {
      if (!run.fence(draft)) return;
      if (crashes !== undefined) mailbox.trouble = JSON.stringify({ ...progressOf(mailbox), crashes });
      mailbox.dueAt = draft.now + delayMs;
    },
  };
}

/** No deploy mends replaced code that does not start, so it may stay that way for long. */
function stall(run: Run, { message }: CallError): Finish {
  return {
    apply(draft, mailbox) {
      if (!run.fence(draft)) return;
      const times = progressOf(mailbox).begun?.stalled?.times ?? 0;
      editBegun(mailbox, run.ticket.id, (begun) => {
        begun.stalled = { times: times + 1, error: message.toWellFormed() };
      });
      mailbox.dueAt = draft.now + Math.min(interruptionDelayMs * 2 ** times, maxStallDelayMs);
    },
  };
}

/** Looks at the waits under the lock that whoever ends one takes too, so that no wake-up is missed. */
function suspend(
  run: Run,
  { waits, seen }: NonNullable<AgentEffects["suspended"]>,
  spentMs: number,
): Finish | undefined {
  if (waits.length === 0) return postpone(run, interruptionDelayMs);
  const journal = journalName(run.ticket.id);
  return {
    names: [journal, ...watchedBy(waits)],
    apply(draft, mailbox) {
      if (!run.fence(draft)) return;
      const canGoOn = draft.get(journal)?.head !== seen || waits.some((wait) => endOf(draft, wait));
      mailbox.dueAt = canGoOn ? draft.now : earliest(waits);
      editBegun(mailbox, run.ticket.id, (begun) => {
        begun.spentMs += Math.max(spentMs, 0);
        begun.seen = seen;
        begun.stalled = undefined;
        begun.waitingFor = waits.map(({ what }) => what);
      });
      // Over a long life, crashes that were its neighbours' doing must not add up against it.
      mailbox.trouble = JSON.stringify({ ...progressOf(mailbox), crashes: 0 });
    },
  };
}
