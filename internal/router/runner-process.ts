import { formatDuration } from "../../schema/duration.ts";
import { refKey } from "../../schema/model.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { within } from "../base/within.ts";
import type { Answer, Body, Call, CallError, Outcome } from "./call.ts";
import { Outbox, unpack } from "./channel.ts";
import { type PendingCall, PendingCalls } from "./pending-calls.ts";
import { type FromRunner, sequenceBudgetMs, type ToRunner } from "./protocol.ts";
import { type RunnerChild, spawnRunner } from "./spawn-runner.ts";

const loadTimeoutMs = 30_000;
/** A runner that stays silent for this long after a call's deadline is stuck. */
const hangGraceMs = 2_000;

const skipped: Outcome = { ok: false, error: { code: "aborted", message: "skipped", cause: "interrupted" } };

export interface TimedCall {
  call: Call;
  timeoutMs: number;
}

export type Ask = Extract<FromRunner, { t: "call" | "request" }>;

export interface RunnerOptions {
  module: string;
  load: Extract<ToRunner, { t: "load" }>;
  /** Tests host their modules in one process. */
  spawn?: typeof spawnRunner;
  log: Log;
  /** Hides secrets in the text of an error. */
  redact(text: string): string;
  /** Serves what the module asks of the node. Never rejects. */
  answer(ask: Ask, body: Uint8Array, runnerGone: AbortSignal): Promise<Answer>;
}

/** One child process, from its start to its exit. Calls that come while it loads wait for it. */
export class RunnerProcess {
  /** Resolves once the module has loaded, or with the reason why it did not. */
  readonly started: Promise<Failure | undefined>;
  /** Resolves with how it ended. */
  readonly exited: Promise<string>;
  readonly #options: RunnerOptions;
  readonly #child: RunnerChild;
  readonly #outbox = new Outbox<ToRunner>((frame) => this.#transmit(frame));
  readonly #pending = new PendingCalls((id, pending, now) => this.#overdue(id, pending, now));
  readonly #start = Promise.withResolvers<Failure | undefined>();
  readonly #gone = new AbortController();
  #loaded = false;
  #lastHeard = 0;
  /** Set when the node ends the process, or the process says why it ends. */
  #ending: { reason: string; cause: CallError["cause"] } | undefined;

  constructor(options: RunnerOptions) {
    this.#options = options;
    this.started = this.#start.promise;
    this.#child = (options.spawn ?? spawnRunner)(options.module, options.load.dir, {
      frame: (frame) => {
        this.#lastHeard = Date.now();
        try {
          unpack<FromRunner>(frame, this.#receive);
        } catch (error) {
          this.#kill(`sent a message that makes no sense (${messageOf(error)})`, "crash");
        }
      },
      line: (message) => options.log({ level: "info", source: options.module, message }),
    });
    this.send(options.load);
    const limit = setTimeout(() => this.#kill("did not load within 30s", "interrupted"), loadTimeoutMs);
    void this.started.then(() => clearTimeout(limit));
    this.exited = this.#child.exited.then(() => this.#onExit());
  }

  get pid(): number {
    return this.#child.pid;
  }

  get loaded(): boolean {
    return this.#loaded;
  }

  get wasCalled(): boolean {
    return this.#pending.everUsed;
  }

  get callsInFlight(): number {
    return this.#pending.size;
  }

  send(message: ToRunner, body?: Body): void {
    this.#outbox.send(message, body);
  }

  call(call: Call, timeoutMs: number, waitMs = 0): Promise<Outcome> {
    return new Promise((settle) => {
      const own = Date.now() + waitMs + timeoutMs - (call.agent?.spentMs ?? 0);
      const deadline = call.deadline !== undefined && call.deadline < own ? call.deadline : own;
      const pending = { call, deadline, timeoutMs: deadline === own ? timeoutMs : 0, expiredAt: undefined, settle };
      const id = this.#pending.add(pending);
      if (this.#loaded) this.#deliver(id, pending);
    });
  }

  async callInOrder(calls: TimedCall[]): Promise<Outcome[]> {
    await this.started;
    if (this.#gone.signal.aborted) return [notRunning(this.#options.module)];
    this.send({ t: "sequence", length: calls.length });
    const outcomes = await Promise.all(
      calls.map(({ call, timeoutMs }, i) => this.call(call, timeoutMs, i === 0 ? 0 : sequenceBudgetMs)),
    );
    const stop = outcomes.findIndex((outcome) => !outcome.ok);
    return stop === -1 ? outcomes : outcomes.slice(0, outcomes[stop] === skipped ? stop : stop + 1);
  }

  /** Lets its calls finish, for up to `graceMs`, and ends the process. */
  async stop(graceMs: number): Promise<void> {
    await within(graceMs, this.#pending.emptied());
    this.#ending ??= { reason: "was stopped", cause: "interrupted" };
    this.send({ t: "stop" });
    await within(1_000, this.exited);
    this.#child.kill("SIGKILL");
    await this.exited;
  }

  #deliver(id: number, { call, deadline }: PendingCall): void {
    const { verb, requestId, depth, context, envelope, holder, http, body } = call;
    const dispatched = call.origin && !call.agent ? true : undefined;
    this.#outbox.send(
      { t: "call", id, verb: verb.name, requestId, deadline, depth, context, dispatched, envelope, holder, http },
      body,
    );
  }

  #transmit(frame: unknown): void {
    try {
      this.#child.send(frame);
    } catch {
      // The process is gone or has closed its channel. Its exit settles whatever it owes.
      this.#child.kill("SIGKILL");
    }
  }

  readonly #receive = (message: FromRunner, body: Uint8Array): void => {
    switch (message.t) {
      case "result": {
        const { id, error, effects, http, headers } = message;
        this.#pending
          .take(id)
          ?.settle(
            error ? { ok: false, error: this.#redacted(error), headers } : { ok: true, body, effects, http, headers },
          );
        break;
      }
      case "call":
      case "request":
        void this.#options.answer(message, body, this.#gone.signal).then(({ body: reply, value, error, headers }) => {
          this.send({ t: "reply", id: message.id, value, error, headers: error ? undefined : headers }, reply);
        });
        break;
      case "skipped":
        for (const id of message.ids) this.#pending.take(id)?.settle(skipped);
        break;
      case "log":
        this.#options.log(message.entry);
        break;
      case "ready":
        this.#loaded = true;
        this.#start.resolve(undefined);
        for (const [id, pending] of this.#pending.entries()) this.#deliver(id, pending);
        break;
      case "failed":
        this.#kill(`failed to load: ${this.#options.redact(message.reason)}`, "interrupted");
        break;
    }
  };

  #redacted(error: CallError): CallError {
    const { redact } = this.#options;
    return { ...error, message: redact(error.message), stack: error.stack && redact(error.stack) };
  }

  #overdue(id: number, pending: PendingCall, now: number): void {
    if (pending.expiredAt === undefined) {
      if (now < pending.deadline + (pending.call.agent?.pausedMs() ?? 0)) return;
      pending.expiredAt = now;
      const error = timedOut(pending);
      if (!this.#loaded) {
        this.#pending.take(id)?.settle({ ok: false, error: { ...error, cause: "interrupted" } });
        return;
      }
      this.send({ t: "expire", id, message: error.message });
      // Durable work waits for the verdict: in a runner that is stuck, another call may be to blame.
      if (!pending.call.background) pending.settle({ ok: false, error });
    } else if (now - Math.max(pending.expiredAt, this.#lastHeard) > hangGraceMs) {
      this.#kill(`hung: it stayed silent after ${refKey(pending.call.verb)} ran out of time`, "crash");
    }
  }

  #kill(reason: string, cause: CallError["cause"]): void {
    this.#ending ??= { reason, cause };
    this.#child.kill("SIGKILL");
  }

  async #onExit(): Promise<string> {
    // The process's last frames may still be waiting in the channel.
    await new Promise(setImmediate);
    const { signalCode, exitCode } = this.#child;
    const reason =
      this.#ending?.reason ?? (signalCode ? `was killed by ${signalCode}` : `exited with code ${exitCode}`);
    const { module } = this.#options;
    const crashed = this.#loaded && this.#ending?.cause !== "interrupted";
    const message = `the runner of ${module} ${reason}`;
    const crash: Outcome = { ok: false, error: { code: "internal", message, private: true, cause: "crash" } };
    for (const [id] of this.#pending.entries()) this.#pending.take(id)?.settle(crashed ? crash : notRunning(module));
    this.#gone.abort();
    this.#start.resolve(new Failure(`${module} ${reason}`));
    return reason;
  }
}

export function notRunning(module: string, why = "is not running"): Outcome {
  return { ok: false, error: { code: "unavailable", message: `${module} ${why}`, cause: "interrupted" } };
}

function timedOut({ call, timeoutMs }: PendingCall): CallError {
  const limit = timeoutMs === 0 ? "before its caller's deadline" : `within ${formatDuration(timeoutMs)}`;
  return { code: "deadline_exceeded", message: `${refKey(call.verb)} did not finish ${limit}` };
}
