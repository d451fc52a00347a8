import type { Retry } from "../../../schema/model.ts";
import type { CallError } from "../../router/call.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import type { Defeat } from "./queue.ts";

/** What has gone wrong with a mailbox's next message. Stored as JSON. */
export interface Trouble {
  failures: number;
  crashes: number;
  /** The last failure's message, which the catch verb's own failures leave alone. */
  error?: string;
  /** The retries are used up, and the catch verb is next. */
  catching?: true;
}

export type Verdict = { kind: "again"; delayMs: number; trouble: Trouble } | Defeat;

/** One crash is usually a neighbour's doing, or a kill from outside. */
const crashesBeforeIsolation = 2;
/** Even a runner of its own can be killed from outside once. */
const freeCrashes = crashesBeforeIsolation + 1;
const maxErrorLength = 8192;

export const interruptionDelayMs = 500;
/** Each is a process, and one crash can cast suspicion on hundreds of messages. */
export const maxIsolated = 16;

export function troubleOf(mailbox: Mailbox): Trouble {
  return mailbox.trouble === null ? { failures: 0, crashes: 0 } : JSON.parse(mailbox.trouble);
}

export function needsIsolation(trouble: Trouble): boolean {
  return trouble.crashes >= crashesBeforeIsolation;
}

/** Decides what follows a failed call, be it to the message's verb or to its catch verb. */
export function judge(before: Trouble, failure: CallError, retry: Retry | undefined): Verdict {
  if (failure.cause === "interrupted") return { kind: "again", delayMs: interruptionDelayMs, trouble: before };
  const crashes = before.crashes + (failure.cause === "crash" ? 1 : 0);
  if (failure.cause === "crash" && crashes <= freeCrashes) {
    return { kind: "again", delayMs: 0, trouble: { ...before, crashes } };
  }

  const error = failure.message.slice(0, maxErrorLength).toWellFormed();
  if (before.catching && retry) {
    if (failure.cause === "request") {
      return {
        kind: "unfit",
        error: `${before.error}; the catch verb refused it: ${error}`,
        failures: before.failures,
      };
    }
    return { kind: "again", delayMs: backoff(retry, retry.attempts) || 1000, trouble: { ...before, crashes } };
  }

  const failures = before.failures + 1;
  if (failure.cause === "request") return { kind: "unfit", error, failures };
  if (retry && failures <= retry.attempts) {
    return { kind: "again", delayMs: backoff(retry, failures), trouble: { failures, crashes, error } };
  }
  if (!retry?.catch) return { kind: "exhausted", error, failures };
  return { kind: "again", delayMs: 0, trouble: { failures, crashes: 0, error, catching: true } };
}

/** The wait before the retry with this number, counted from 1. */
function backoff({ minBackoffMs, maxBackoffMs }: Retry, retry: number): number {
  return Math.min(minBackoffMs * 2 ** Math.min(Math.max(retry - 1, 0), 53), maxBackoffMs);
}
