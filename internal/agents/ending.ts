import { addFailure, callPrefix } from "../durable/async-calls.ts";
import type { Draft } from "../durable/dispatch/draft.ts";
import type { Change } from "../durable/dispatch/group-commit.ts";
import type { Outcome } from "../router/call.ts";
import type { Mailbox } from "../store/mailboxes.ts";
import type { Hints } from "./hints.ts";
import { isPhantom } from "./keys.ts";
import type { Parts } from "./parts.ts";
import { type Begun, editBegun, journalName, progressOf } from "./progress.ts";
import { recordOf, resultOf, resultPrefix, writeRecord } from "./results.ts";
import { letterFor, methodRef, type Ticket } from "./ticket.ts";
import { closeWebhook, webhookPrefix } from "./webhook-record.ts";

/** A caller on another node looks every second. */
const handOverMs = 10 * 60_000;

/**
 * Tells whoever wants to know how an invocation ended. A failure that nobody hears of goes on the failed list, unless
 * it was `intended`. Returns whether it did.
 */
export function report(parts: Parts, ticket: Ticket, outcome: Outcome, intended = false): Change<boolean> {
  const { waiters, hints, retentionMs } = parts;
  const { id, holder, keep, mode, agent, key } = ticket;
  const recorded = keep || intended || (mode !== "trigger" && !waiters.has(id));
  const unheard = !outcome.ok && !intended && !waiters.isHeard(id);
  const names = [];
  if (recorded) names.push(resultPrefix + id);
  if (unheard) names.push(callPrefix + id);
  if (holder) names.push(holder.agent);
  return {
    names,
    size: recorded && outcome.ok ? outcome.body.length : 0,
    apply(draft) {
      const awaited = holder !== undefined && release(hints, draft, draft.get(holder.agent), ticket);
      const listed = unheard && !awaited;
      if (listed) {
        const origin = { kind: "agent", name: `${agent.module}.${agent.name}`, key } as const;
        const defeat = { kind: "exhausted", error: resultOf(outcome).error?.message ?? "", failures: 1 } as const;
        addFailure(draft, { id, origin, verb: methodRef(ticket), message: letterFor(ticket), defeat });
      }
      if (!recorded) return listed;
      // Only a record that was there can have a watcher on another node as well as here.
      if (!waiters.has(id) || draft.get(resultPrefix + id)) hints.note(draft, resultPrefix + id);
      const record = writeRecord(draft, ticket, { result: resultOf(outcome), listed: listed || undefined });
      record.expiresAt = draft.now + (keep ? retentionMs : handOverMs);
      return listed;
    },
  };
}

/** The mailboxes that `advance` needs beside the agent's. */
export function belongings(begun: Pick<Begun, "id" | "webhooks"> | undefined): string[] {
  return begun ? [journalName(begun.id), ...begun.webhooks.map((key) => webhookPrefix + key)] : [];
}

/** Moves an agent past its first message. */
export function advance({ retentionMs }: Parts, draft: Draft, mailbox: Mailbox): void {
  const { begun } = progressOf(mailbox);
  if (begun) {
    const journal = draft.get(journalName(begun.id));
    if (journal) draft.remove(journal);
    for (const key of begun.webhooks) closeWebhook(draft.get(webhookPrefix + key), draft.now + retentionMs);
  }
  draft.trim({ log: mailbox.name, after: mailbox.cursor, through: ++mailbox.cursor });
  mailbox.trouble = null;
  if (mailbox.cursor < mailbox.head) mailbox.dueAt = draft.now;
  else if (isPhantom(mailbox.name)) draft.remove(mailbox);
  // The column is indexed, so it is left alone until the agent leaves its node.
  else if (mailbox.owner === null) mailbox.dueAt = null;
}

/** Ends an invocation that is still in line. Its message stays, and is passed over when its turn comes. */
export function withdraw(parts: Parts, ticket: Ticket, outcome: Outcome): Change<boolean> {
  const reporting = report(parts, ticket, outcome, true);
  return {
    ...reporting,
    apply(draft) {
      if (recordOf(draft.get(resultPrefix + ticket.id))?.result) return false;
      reporting.apply(draft);
      (draft.get(resultPrefix + ticket.id) as Mailbox).expiresAt = null;
      return true;
    },
  };
}

/** Has a suspended invocation resumed, or one that is in memory look at what it waits for. */
export function wake(hints: Hints, draft: Draft, mailbox: Mailbox): void {
  mailbox.dueAt = draft.now;
  if (mailbox.owner !== null) hints.note(draft, mailbox.name);
}

/** Returns whether the holder was still waiting. */
function release(hints: Hints, draft: Draft, mailbox: Mailbox | undefined, { id, holder }: Ticket): boolean {
  const waiting = editBegun(mailbox, holder?.invocation ?? "", ({ awaits }) => delete awaits[id]);
  if (waiting && mailbox) wake(hints, draft, mailbox);
  return waiting;
}
