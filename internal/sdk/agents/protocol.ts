import type { ErrorCode } from "../../../schema/errors.ts";
import type { Ref, Type } from "../../../schema/model.ts";

/** An operation of an invocation. They are numbered in the order in which the code starts them. */
export interface Operation {
  op: number;
  /** Such as `call payments.charge`. A replay must start the same one under that number. */
  what: string;
}

/** `run` names one attempt at an invocation. */
export interface JournalMark extends Operation {
  run: string;
}

export interface RecordedError {
  message: string;
  /** Set for an `FtlError`. */
  code?: ErrorCode;
  private?: true;
  /** Set for any other error. */
  name?: string;
  /** The built-in class that it is or extends, unless that is `Error`. */
  class?: string;
  /** Its own `code`, `errno` and `syscall`. */
  details?: Record<string, string | number>;
}

/** What came of an operation: a reply of the node's, or an error. A stored format. */
export interface Recorded {
  value?: unknown;
  body?: string;
  headers?: Record<string, string>;
  error?: RecordedError;
}

/** A journal holds these in the order in which the operations ended. A stored format. */
export interface Entry extends Operation, Recorded {
  at: number;
}

/** The entry whose value is the config that the invocation first read. No operation of its code waits for it. */
export const configRead: Operation = { op: -1, what: "read config" };

/** An operation that the node ends: at the time `until`, or when the webhook or invocation with that id has. */
export interface Wait extends Operation {
  until?: number;
  webhook?: string;
  invocation?: string;
}

/** The POST to a webhook. A stored format. */
export interface Payload {
  headers: Record<string, string>;
  base64: string;
}

/** The `context` of a call to an agent's method. */
export interface AgentContext {
  identity: string;
  /** The saved fields. */
  state?: string;
  /** Absent for a call that is not journalled: a read-only or a phantom one. */
  run?: {
    id: string;
    seed: string;
    startedAt: number;
    journal: string[];
    /** The code does nothing new until it has been given this many entries. */
    replayed: number;
  };
}

export interface AgentEffects {
  /** The fields to save. */
  state?: string;
  /** The invocation has not ended: it has been given `seen` entries, and can go on after one of `waits`. */
  suspended?: { waits: Wait[]; seen: number };
}

/** The node's services for agents, and the `args` of each. */
export interface AgentRequests {
  /** The body holds the arguments. Replies with the result if `wait` is set and it is not journalled, else the id. */
  "agent.send": { agent: Ref; method: string; identity: string; wait: boolean; at?: number };
  "agent.webhook": { type?: Type };
  /** Stores the invocation, so that it is resumed after a crash. */
  "agent.begin": { run: string };
  /** Journals the body, which is a `Recorded`. */
  "agent.record": Record<string, never>;
  /**
   * Replies with new entries once there are any, with none when it is asked again, and with null to end the run.
   * A run that `onlyWaits` is `idle` unless it holds a lease or a quota's slot. With a `JournalMark`, it is an
   * `agent.record` as well.
   */
  "agent.next": { run: string; waits: Wait[]; onlyWaits: boolean; idle: boolean };
}

/** The longest that a runner keeps an invocation that only waits. */
export const maxIdleMs = 2000;
