import { declsOf, type Ref, refKey } from "../../schema/model.ts";
import type { Mailbox, Message } from "../store/mailboxes.ts";
import type { Catalog } from "./catalog.ts";
import { withRaw } from "./dispatch/delivery.ts";
import type { Draft, Letter } from "./dispatch/draft.ts";
import type { Change } from "./dispatch/group-commit.ts";
import type { Defeat, Ending, Queue } from "./dispatch/queue.ts";

/** The state of the mailbox `call/<id>`, which holds one message. */
export interface CallState {
  createdAt: number;
  /** `module.verb` */
  callback?: string;
  /** Where it came from, unless from `callAsync`. `name` is a subscription, an FSM, a cron verb, an agent or a call's id. */
  origin?: { kind: "subscription" | "fsm" | "cron" | "callback" | "agent"; name: string; key?: string };
  /** `started`: a scheduled invocation has joined its agent's line. */
  result?: "started" | "succeeded" | "caught" | "cancelled" | "retried";
  error?: string;
  failures?: number;
}

export interface NewCall {
  /** For one that is known to be new. */
  id?: string;
  letter: Letter & { verb: string };
  callback?: Ref;
  /** Not before this time, and not before `delayMs` from now. */
  at?: number;
  delayMs?: number;
  idempotencyKey?: string;
}

export const callPrefix = "call/";

export function callStateOf(mailbox: Mailbox): CallState {
  return JSON.parse(mailbox.state ?? "{}");
}

export function callIdOf(mailbox: Mailbox): string {
  return mailbox.name.slice(callPrefix.length);
}

export function callVerbOf(mailbox: Mailbox): string {
  return mailbox.queue.slice(callPrefix.length);
}

/** An id in the form of a UUID that depends only on `parts`. */
export function derivedId(...parts: string[]): string {
  const hex = Bun.CryptoHasher.hash("sha256", JSON.stringify(parts), "hex");
  return hex.replace(/^(.{8})(.{4})(.{4})(.{4})(.{12}).*/, "$1-$2-$3-$4-$5");
}

/** Stores a call and gives its id. */
export function addCall(call: NewCall): Change<string> {
  const { letter, callback, at = 0, delayMs = 0 } = call;
  // An unset variable or form field arrives empty, and as a key it would drop every call but the first.
  const idempotencyKey = call.idempotencyKey || undefined;
  const id =
    idempotencyKey === undefined ? (call.id ?? Bun.randomUUIDv7()) : derivedId("key", letter.verb, idempotencyKey);
  return {
    names: idempotencyKey === undefined ? [] : [callPrefix + id],
    size: letter.body.length,
    apply(draft) {
      if (draft.get(callPrefix + id)) return id;
      const state = { callback: callback && refKey(callback) };
      createCall(draft, id, letter, state, Math.ceil(Math.max(at, draft.now + delayMs)));
      return id;
    },
  };
}

/** Puts another feature's message on the failed list, or counts it there once more if `id` is on it. */
export function addFailure(
  draft: Draft,
  entry: { id?: string; origin: CallState["origin"]; verb: Ref; message: Letter; defeat: Defeat },
): void {
  const { id = Bun.randomUUIDv7(), origin, verb, message, defeat } = entry;
  const mailbox =
    draft.get(callPrefix + id) ?? createCall(draft, id, { ...message, verb: refKey(verb) }, { origin }, draft.now);
  const earlier = mailbox.status === "failed" ? (callStateOf(mailbox).failures ?? 0) : 0;
  failCall(mailbox, { ...defeat, failures: earlier + defeat.failures });
}

export function callQueues(catalog: Catalog, retentionMs: number): Queue[] {
  return catalog.modules.flatMap((module) =>
    declsOf(module, "verb").map(({ name }): Queue => {
      const verb = { module: module.name, name };
      return {
        name: callPrefix + refKey(verb),
        target: () => catalog.target(verb),
        origin: (mailbox) => ({ kind: callStateOf(mailbox).origin?.kind === "callback" ? "callback" : "async" }),
        finish: (_, message, ending) => ({
          size: message.body.length,
          apply(draft, mailbox) {
            callBack(draft, mailbox, message, ending);
            const expiresAt = draft.now + retentionMs;
            if (ending.kind === "succeeded") closeCall(mailbox, { result: "succeeded", error: undefined }, expiresAt);
            else if (ending.kind !== "caught") failCall(mailbox, ending);
            else closeCall(mailbox, { result: "caught", error: ending.error, failures: ending.failures }, expiresAt);
          },
        }),
      };
    }),
  );
}

export function closeCall(mailbox: Mailbox, state: Partial<CallState>, expiresAt: number): void {
  mailbox.status = "done";
  mailbox.cursor = mailbox.head;
  mailbox.dueAt = null;
  mailbox.trouble = null;
  mailbox.expiresAt = expiresAt;
  mailbox.state = JSON.stringify({ ...callStateOf(mailbox), ...state });
}

/** Enqueues the call's callback, if it has one. */
export function callBack(draft: Draft, mailbox: Mailbox, message: Message, ending: Ending | { error: string }): void {
  const { callback } = callStateOf(mailbox);
  if (callback === undefined) return;
  const id = callIdOf(mailbox);
  const request = message.body;
  const body =
    "error" in ending
      ? withRaw({ id, error: ending.error }, { request })
      : withRaw({ id }, { request, response: new TextDecoder().decode(ending.outcome.body) });
  const origin = { kind: "callback", name: id } as const;
  createCall(draft, Bun.randomUUIDv7(), { ...message, verb: callback, body }, { origin }, draft.now);
}

function createCall(
  draft: Draft,
  id: string,
  letter: NewCall["letter"],
  state: Partial<CallState>,
  dueAt: number,
): Mailbox {
  const mailbox = draft.create(callPrefix + id, callPrefix + letter.verb);
  mailbox.state = JSON.stringify({ createdAt: draft.now, ...state });
  draft.enqueue(mailbox, letter, dueAt);
  return mailbox;
}

/** Parks the call with its message undelivered, until an operator settles it. */
function failCall(mailbox: Mailbox, { error, failures }: Defeat): void {
  mailbox.status = "failed";
  mailbox.cursor = 0;
  mailbox.dueAt = null;
  mailbox.expiresAt = null;
  mailbox.state = JSON.stringify({ ...callStateOf(mailbox), result: undefined, error, failures });
}
