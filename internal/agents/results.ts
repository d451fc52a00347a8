import { refKey } from "../../schema/model.ts";
import type { Draft } from "../durable/dispatch/draft.ts";
import type { CallError, Outcome } from "../router/call.ts";
import type { Principal } from "../sdk/api/context.ts";
import type { Mailbox } from "../store/mailboxes.ts";
import { methodRef, type Ticket } from "./ticket.ts";

/** How an invocation ended: `body` or `error`. */
interface Result {
  body?: string;
  error?: Pick<CallError, "code" | "message" | "private">;
  headers?: Record<string, string>;
}

/** The state of the mailbox `result/<id>`, which exists only where somebody may look for it. A stored format. */
export interface ResultRecord {
  /** `module.Agent.method` */
  method: string;
  principal?: Pick<Principal, "sub" | "issuer">;
  /** Absent until it ends. */
  result?: Result;
  /** It is on the failed list until its caller has been told. */
  listed?: true;
}

export const resultPrefix = "result/";

const utf8 = new TextDecoder();

export function recordOf(mailbox: Mailbox | undefined): ResultRecord | undefined {
  return mailbox?.state ? JSON.parse(mailbox.state) : undefined;
}

export function writeRecord(draft: Draft, ticket: Ticket, ending?: Pick<ResultRecord, "result" | "listed">): Mailbox {
  const name = resultPrefix + ticket.id;
  const caller = ticket.envelope?.principal;
  const principal = caller && { sub: caller.sub, issuer: caller.issuer };
  const mailbox = draft.get(name) ?? draft.create(name, resultPrefix, { status: "done" });
  mailbox.state = JSON.stringify({ method: refKey(methodRef(ticket)), principal, ...ending } satisfies ResultRecord);
  mailbox.expiresAt = null;
  return mailbox;
}

export function resultOf(outcome: Outcome): Result {
  const { headers } = outcome;
  if (outcome.ok) return { body: utf8.decode(outcome.body), headers };
  const { code, message } = outcome.error;
  return { error: { code, message: message.slice(0, 8192).toWellFormed(), private: outcome.error.private }, headers };
}

export function outcomeOf({ body = "", error, headers }: Result): Outcome {
  return error ? { ok: false, error, headers } : { ok: true, body: Buffer.from(body), headers };
}
