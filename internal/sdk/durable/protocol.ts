import { FtlError } from "../../../schema/errors.ts";
import type { Fsm, Ref } from "../../../schema/model.ts";

/** The node's durable services, and the `args` of each. */
export interface Requests {
  publish: { topic: string; key?: string };
  callAsync: {
    verb: { ref: Ref; delegated: boolean };
    callback?: { ref: Ref; delegated: boolean };
    at?: number;
    delayMs?: number;
    idempotencyKey?: string;
  };
  "fsm.send": { fsm: string; key: string; state: string };
  "fsm.get": { fsm: string; key: string };
  "lease.take": { id: string; key: string; ttlMs: number; verb?: string };
  "quota.take": { id: string; name: string };
  "hold.renew": { id: string };
  "hold.release": { id: string };
}

/** The answer to `quota.take`, unless the quota is a rate, which leaves nothing to hold. */
export interface Grant {
  ttlMs: number;
  /** How long the request stood in line. Its ttl began no sooner than this after it was sent. */
  waitedMs: number;
}

/** The `context` of a call that is a machine's transition. */
export interface FsmContext {
  fsm?: string;
}

export interface FsmEffects {
  next?: { state: string; body: string };
}

const maxBytes = 4 * 2 ** 20;

export function checkSize(what: string, json: string): string {
  // A UTF-16 unit takes at most three bytes, which saves counting for all but huge texts.
  const bytes = json.length * 3 <= maxBytes ? json.length : Buffer.byteLength(json);
  if (bytes <= maxBytes) return json;
  throw new FtlError("invalid_argument", `${what} is ${bytes} bytes of JSON, and the limit is 4 MiB (${maxBytes})`);
}

/** Where an instance can go from a state, or from its start. */
export function nextStates(fsm: Fsm, from: string | undefined): string[] {
  return from === undefined ? fsm.starts : fsm.transitions.filter((one) => one.from === from).map((one) => one.to);
}

export function refuseTransition(subject: string, fsm: Fsm, from: string | undefined, to: string): FtlError {
  const allowed = nextStates(fsm, from).join(", ") || "no state";
  const problem =
    from === undefined
      ? `cannot start at ${to}: it can start at ${allowed}`
      : `cannot move from ${from} to ${to}: it can move to ${allowed}`;
  return new FtlError("failed_precondition", `${subject} ${problem}`);
}
