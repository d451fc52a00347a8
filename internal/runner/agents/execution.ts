import {
  type AgentContext,
  type AgentEffects,
  configRead,
  type Entry,
  type JournalMark,
  maxIdleMs,
  type Recorded,
  type Wait,
} from "../../sdk/agents/protocol.ts";
import { checkSize } from "../../sdk/durable/protocol.ts";
import type { NodeReply } from "../../sdk/host.ts";
import type { RunningCall } from "../invocation.ts";
import type { NodeLink } from "../node-link.ts";
import type { Executions } from "./executions.ts";
import { errorOf, recordError } from "./recorded.ts";
import { SecretMarks } from "./secret-marks.ts";

/** How an operation is carried out, unless the journal has it. */
type Action =
  /** Here, at least once. */
  | { kind: "work"; work(): Promise<Recorded> }
  /** By a service of the node, in the commit that journals it. */
  | { kind: "send"; service: string; args: unknown; body?: string }
  | { kind: "wait"; wait: Omit<Wait, "op" | "what"> };

interface Open {
  what: string;
  action: Action;
  resolve(entry: Entry): void;
}

/** A wait is often over at once, and staying saves a replay. With many waiting, memory counts for more. */
const patience = { usualMs: 1000, crowdedMs: 50, crowd: 256 };

/**
 * One attempt at an invocation. The code is given one entry of the journal per turn of the event loop, be it old or
 * new, so concurrent operations end in the same order on every replay.
 */
export class Execution {
  /** The time of the last entry given, which is what `Date` shows. */
  now: number;
  readonly seed: string;
  /** Settles if the code must not go on: it is suspended, or has diverged. */
  readonly interruption = Promise.withResolvers<NonNullable<AgentEffects["suspended"]>>();
  /** What gives back each lease and quota slot, by id. An invocation stays in memory while it has one. */
  readonly #holds = new Map<string, () => Promise<void>>();
  readonly #run: string;
  readonly #replayed: number;
  readonly #call: RunningCall;
  readonly #link: NodeLink;
  readonly #all: Executions;
  readonly #entries: Entry[];
  readonly #recorded: Map<number, string>;
  readonly #open = new Map<number, Open>();
  readonly #sending = new Set<Promise<unknown>>();
  #state: "running" | "ended" | "interrupted" = "running";
  #unlaunched: number[] = [];
  #operations = 0;
  #given = 0;
  #preparing = 0;
  #working = 0;
  #onlyWaits = false;
  #config: Record<string, string> | undefined;
  #begun: Promise<unknown> | undefined;
  #scheduled = false;
  /** The arguments of the `agent.next` that is under way. */
  #listening: string | undefined;
  #idleTimer: Timer | undefined;

  constructor(run: NonNullable<AgentContext["run"]>, call: RunningCall, link: NodeLink, all: Executions) {
    this.now = run.startedAt;
    this.seed = run.seed;
    this.#run = run.id;
    this.#replayed = run.replayed;
    call.replaying = run.replayed > 0;
    this.#call = call;
    this.#link = link;
    this.#all = all;
    this.#entries = run.journal.map((text) => JSON.parse(text));
    this.#recorded = new Map(this.#entries.map(({ op, what }) => [op, what]));
    this.#config = this.#entries.find(({ op }) => op === configRead.op)?.value as Record<string, string> | undefined;
  }

  /** What the code leaves running after its return is not journalled. */
  get ended(): boolean {
    return this.#state === "ended";
  }

  get running(): boolean {
    return this.#state === "running";
  }

  /** How many the code has started, which is the number of the next. */
  get operations(): number {
    return this.#operations;
  }

  marks(): SecretMarks {
    return new SecretMarks(this.seed, this.#all.secrets());
  }

  hasRecorded(what: string): boolean {
    return this.#recorded.values().some((recorded) => recorded === what);
  }

  /** Whether the code can start this operation now without diverging. */
  expects(what: string): boolean {
    return (this.#recorded.get(this.#operations) ?? what) === what;
  }

  /** The config that the invocation first read. It is stored only if an operation follows. */
  config(inForce: Record<string, string>): Record<string, string> {
    this.#config ??= inForce;
    return this.#config;
  }

  /** The replay goes on meanwhile, but starts nothing new until `work`, which is not journalled, is done. */
  prepare(work: () => Promise<void>): void {
    this.#preparing++;
    this.#all.current
      .run(undefined, work)
      .catch((error) => this.#stop(error))
      .finally(() => {
        this.#preparing--;
        this.#schedule();
      });
  }

  /** Never settles once the attempt is over, which leaves the code to the garbage collector. */
  perform(what: string, action: Action): Promise<NodeReply> {
    const { promise, resolve } = Promise.withResolvers<Entry>();
    const op = this.#operations++;
    const recorded = this.#recorded.get(op);
    if (recorded === undefined) this.#unlaunched.push(op);
    else if (recorded !== what) this.#stop(this.#divergence(op, `is "${what}"`));
    this.#open.set(op, { what, action, resolve });
    this.#schedule();
    return promise.then(({ value, body = "", headers, error }) => {
      if (error) throw errorOf(error, this.marks());
      return { value, body, headers };
    });
  }

  hold(id: string, giveBack: (() => Promise<void>) | undefined): void {
    if (giveBack) this.#holds.set(id, giveBack);
    else this.#holds.delete(id);
    this.#schedule();
  }

  holds(id: string): boolean {
    return this.#holds.has(id);
  }

  /** Called when the method has returned or thrown. Messages that it did not await are still sent. */
  async end(threw: boolean): Promise<void> {
    if (this.#call.finished) this.#stop();
    if (this.#state !== "running") return this.interruption.promise.then(() => {});
    const missed = this.#entries.find(({ op }) => op >= this.#operations);
    this.#state = "ended";
    this.#wake();
    if (!missed) this.#launch();
    if (this.#operations > 0) await Promise.allSettled([this.#begun, ...this.#sending, ...this.#giveBack()]);
    // An error says more than that the code did not get as far as before.
    if (missed && !threw) throw this.#divergence(missed.op, "was never reached");
  }

  #giveBack(): Promise<void>[] {
    return [...this.#holds.values()].map((giveBack) => giveBack());
  }

  #schedule(): void {
    this.#wake();
    if (this.#scheduled) return;
    this.#scheduled = true;
    setImmediate(() => this.#turn());
  }

  #turn(): void {
    this.#scheduled = false;
    if (this.#call.finished) this.#stop();
    if (this.#state !== "running") return;
    const entry = this.#entries[this.#given];
    if (!entry) {
      if (this.#preparing > 0) return;
      // Only now, so that a replay that diverges has done nothing new.
      this.#launch();
      // Work brings its own result. With a hold, it must also hear of the attempt's end, to give that back.
      if (this.#open.size > (this.#holds.size === 0 ? this.#working : 0)) this.#listen();
      return;
    }
    const open = this.#open.get(entry.op);
    // The code is still in something that is not journalled.
    if (!open && entry.op !== configRead.op) return;
    this.#open.delete(entry.op);
    this.#entries[this.#given++] = { op: entry.op, what: entry.what, at: entry.at };
    this.#call.replaying = this.#given < this.#replayed;
    if (open) this.now = Math.max(this.now, entry.at);
    open?.resolve(entry);
    this.#schedule();
  }

  #launch(): void {
    if (this.#config && this.#unlaunched.length > 0 && !this.#recorded.has(configRead.op)) {
      this.#recorded.set(configRead.op, configRead.what);
      // Commits keep their order, so it is stored before whatever depends on it.
      const json = JSON.stringify({ value: this.#config });
      this.#begun = this.#record({ run: this.#run, ...configRead }, json);
      this.#begun.catch(() => this.#stop());
    }
    for (const op of this.#unlaunched.splice(0)) {
      const { what, action } = this.#open.get(op) as Open;
      const mark = { run: this.#run, op, what };
      if (action.kind === "work") this.#work(mark, action.work).catch(() => this.#stop());
      if (action.kind !== "send") continue;
      const sent = this.#link
        .request(action.service, action.args, action.body, mark)
        .catch((error) => this.#record(mark, JSON.stringify({ error: recordError(error, this.marks()) })))
        .catch(() => this.#stop())
        .finally(() => this.#sending.delete(sent));
      this.#sending.add(sent);
    }
  }

  async #work(mark: JournalMark, work: () => Promise<Recorded>): Promise<void> {
    this.#working++;
    if (this.#entries.length === 0) this.#begun ??= this.#link.request("agent.begin", { run: this.#run });
    if (this.#begun) await this.#begun;
    const json = await this.#all.current
      .run(undefined, work)
      .then((result) => checkSize(`the result of ${mark.what}`, JSON.stringify(result)))
      .catch((error) => JSON.stringify({ error: recordError(error, this.marks()) }));
    this.#working--;
    this.#listen(json, mark);
  }

  #record(mark: JournalMark, json: string): Promise<NodeReply> {
    return this.#link.request("agent.record", {}, json, mark);
  }

  /** Asks for new entries, and hands in the result of some work if it has one. */
  #listen(recorded?: string, mark?: JournalMark): void {
    const waits = this.#waits();
    this.#onlyWaits = waits.length === this.#open.size;
    const idle = this.#onlyWaits && this.#holds.size === 0;
    if (idle) this.#suspendSoon(waits);
    const args = { run: this.#run, waits, onlyWaits: this.#onlyWaits, idle };
    const listening = `${this.#entries.length} ${JSON.stringify(args)}`;
    if (listening === this.#listening && !mark) return;
    this.#listening = listening;
    this.#link.request("agent.next", args, recorded, mark).then(
      ({ value }) => {
        if (!Array.isArray(value)) return this.#stop();
        if (value.length === 0) return;
        this.#entries.push(...value.map((text) => JSON.parse(text)));
        this.#schedule();
      },
      () => this.#stop(),
    );
  }

  #waits(): Wait[] {
    return [...this.#open].flatMap(([op, { what, action }]) =>
      action.kind === "wait" ? { op, what, ...action.wait } : [],
    );
  }

  #suspendSoon(waits: Wait[]): void {
    const nearlyOver = waits.some(({ until }) => until !== undefined && until < this.now + maxIdleMs);
    const crowded = this.#all.idle.size >= patience.crowd;
    const delayMs = crowded ? patience.crowdedMs : nearlyOver ? maxIdleMs : patience.usualMs;
    this.#all.idle.add(this);
    // Outside the invocation, or it would count as a timer of the code's.
    this.#idleTimer = this.#all.current.run(undefined, () => setTimeout(() => this.#stop(), delayMs));
  }

  #wake(): void {
    clearTimeout(this.#idleTimer);
    this.#onlyWaits = false;
    this.#all.idle.delete(this);
  }

  #stop(error?: Error): void {
    if (this.#state !== "running") return;
    this.#state = "interrupted";
    const waits = this.#onlyWaits ? this.#waits() : [];
    this.#wake();
    this.#giveBack();
    if (error) this.interruption.reject(error);
    else this.interruption.resolve({ waits, seen: this.#entries.length });
  }

  #divergence(op: number, now: string): Error {
    const problem = `operation ${op + 1} was "${this.#recorded.get(op)}" at first, and now ${now}`;
    const hint = "put whatever can differ between runs in a step";
    return new Error(`the replay of ${this.#call.verb} diverged: ${problem}; ${hint}`);
  }
}
