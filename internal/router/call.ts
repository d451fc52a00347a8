import type { ErrorCode } from "../../schema/errors.ts";
import type { Ref } from "../../schema/model.ts";
import type { JournalMark } from "../sdk/agents/protocol.ts";
import type { Envelope } from "../sdk/envelope.ts";

export const defaultTimeoutMs = { foreground: 30_000, background: 15 * 60_000 };

/** A request that the runner binds to the verb's type. Parts that the verb cannot use are left out. */
export interface HttpParts {
  method: string;
  path?: string;
  params?: Record<string, string>;
  query?: string;
  /** Left out if it is `application/json`. */
  contentType?: string;
  headers?: Record<string, string[]>;
}

/** Absent from an outcome that is a plain 200 with JSON. */
export interface HttpHead {
  status: number;
  headers: [string, string][];
}

/** JSON, as UTF-8 bytes or as text. The node passes it on without parsing it. */
export type Body = Uint8Array | string;

/** Why durable work makes a call. */
export interface Origin {
  kind: "subscription" | "async" | "callback" | "fsm" | "cron" | "agent";
  /** `module.subscription`, `module.fsm` or `module.Agent`. */
  name?: string;
  /** An FSM instance's key, or an agent's. */
  key?: string;
  /** Counted from 1. */
  attempt?: number;
  catching?: true;
}

/** The agent invocation that waits for a call, directly or through other calls. */
export interface Holder {
  /** The name of the agent's mailbox. */
  agent: string;
  invocation: string;
}

/** Times an agent invocation, whose waits do not count. */
interface AgentClock {
  /** Used up before it was last suspended. */
  spentMs: number;
  /** No caller waits for it, so its default timeout is that of background work. */
  unattended: boolean;
  pausedMs(): number;
}

export interface Call {
  /** An agent's method has the name `Agent.method`, and is reached only with `agent`. */
  verb: Ref;
  body: Body;
  requestId: string;
  /** The calling module, which must be allowed to see the verb. The node and its operator may call any. */
  caller?: string;
  /** How many calls lead to this one. */
  depth?: number;
  /** The caller's deadline in epoch milliseconds, which holds where it is earlier than the verb's timeout. */
  deadline?: number;
  /** Durable work: the default timeout is 15m, and the call is not refused for overload. */
  background?: boolean;
  /** Runs in a runner of its own, so that a crash can only be this call's doing. */
  isolated?: boolean;
  /** Plain JSON that the SDK sees as `Invocation.context`. */
  context?: unknown;
  envelope?: Envelope;
  origin?: Origin;
  holder?: Holder;
  agent?: AgentClock;
  /** The digest of the manifest to run, which need not be the current one. */
  deployment?: string;
  /** Set by the ingress: `body` is then the HTTP request's. */
  http?: HttpParts;
}

export interface CallError {
  code: ErrorCode;
  message: string;
  stack?: string;
  /** An unexpected throw: the public is told only the request id. */
  private?: true;
  /**
   * Set when the verb did not fail by itself. `request`: the body does not fit its type, so it never ran.
   * `crash`: its runner died or hung during the call. `interrupted`: a stop or a deploy cut it off, or no
   * runner could take it.
   */
  cause?: "request" | "crash" | "interrupted";
}

/** `headers` are the values of the verb's declared response headers. */
export type Outcome =
  | { ok: true; body: Uint8Array; effects?: unknown; http?: HttpHead; headers?: Record<string, string> }
  | { ok: false; error: CallError; headers?: Record<string, string> };

/** Never rejects: every failure is an `Outcome`. */
export type Invoke = (call: Call) => Promise<Outcome>;

/**
 * Runs calls to one module one after another, in a single round trip. It stops at the first failure, and starts
 * no call after about 100 ms. The outcomes are those of the calls that ran: at least one, and only the last can fail.
 */
export type InvokeInOrder = (calls: Call[]) => Promise<Outcome[]>;

/** What a runner asks of its node through `Host.request`. */
export interface ServiceRequest {
  /** The asking module, as the node knows it. */
  module: string;
  requestId: string | undefined;
  /** The `envelope` of the call that asks, without credentials. */
  envelope?: Envelope;
  holder?: Holder;
  /** Set for an agent's message: the entry that must be committed with it. */
  journal?: JournalMark;
  args: unknown;
  /** A view into a shared buffer: copy it to keep it for long. */
  body: Uint8Array;
  /** Aborts when the asking runner exits. */
  runnerGone: AbortSignal;
}

export type Answer = { value?: unknown; body?: Body; error?: CallError; headers?: Record<string, string> };

/** Throws `FtlError` to fail the module's request with that code. */
export type Service = (request: ServiceRequest) => Promise<Answer | undefined>;
