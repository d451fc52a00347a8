import { formatDuration } from "../../../schema/duration.ts";
import type { Engine } from "./engine.ts";
import type { Batch, Session } from "./session.ts";
import { message, split, stringsOf, typeOf } from "./wire.ts";

/** PGlite writes no checkpoint by itself, and its log would grow for as long as it runs. */
const checkpointMs = 60_000;
const cancelGraceMs = 1000;

export interface TurnsOptions {
  /** How long a transaction may sit idle while others wait, and a query run on for a client that has gone. */
  patienceMs: number;
  warn(message: string): void;
}

/**
 * Shares PGlite's one session as a pooler would. A client has it from the first message of a statement or a
 * transaction to the end, and the others wait in line.
 */
export class Turns {
  readonly #engine: Engine;
  readonly #options: TurnsOptions;
  readonly #line = new Set<Session>();
  readonly #listeners = new Set<Session>();
  /** Those that have closed, and whose prepared statements are still there. */
  readonly #departed: Session[] = [];
  /** Those whose statements were prepared in an engine that has ended. */
  readonly #unprepared = new WeakSet<Session>();
  #holder: Session | undefined;
  /** The last to have changed a setting. */
  #setter: Session | undefined;
  #running: Session | undefined;
  #busy = false;
  #timer: Timer | undefined;
  #checkpointedAt = performance.now();

  constructor(engine: Engine, options: TurnsOptions) {
    this.#engine = engine;
    this.#options = options;
  }

  /** The client whose statement or transaction is under way. */
  get holder(): Session | undefined {
    return this.#holder;
  }

  /** Whether the end of the engine takes something from this client that another engine cannot give back. */
  hasState(session: Session): boolean {
    return session === this.#holder || this.#listeners.has(session);
  }

  /** Takes on a client, which may come from an engine that has ended. */
  adopt(session: Session): void {
    if (session.preparations().length > 0) this.#unprepared.add(session);
    if (session.waiting) this.ready(session);
  }

  ready(session: Session): void {
    this.#line.add(session);
    this.#wake();
  }

  closed(session: Session): void {
    this.#line.delete(session);
    this.#listeners.delete(session);
    this.#departed.push(session);
    if (session === this.#running) this.#abandon("a query ran on after its client had gone", this.#options.patienceMs);
    this.#wake();
  }

  cancel(id: number): void {
    if (this.#running?.id === id) this.#abandon("a query was cancelled", cancelGraceMs);
  }

  /** Nothing can interrupt PGlite but the end of its process. */
  #abandon(cause: string, afterMs: number): void {
    this.#timer ??= setTimeout(() => void this.#engine.kill(cause), afterMs).unref();
  }

  #wake(): void {
    // A failure is the end of the engine, for which its owner watches.
    if (!this.#busy) this.#work().catch(() => {});
  }

  async #work(): Promise<void> {
    this.#busy = true;
    for (let job = this.#next(); job; job = this.#next()) {
      this.#clearTimer();
      await job();
      this.#clearTimer();
    }
    this.#busy = false;
    const holder = this.#holder;
    if (holder && this.#line.size > 0)
      this.#timer ??= setTimeout(() => this.#evict(holder), this.#options.patienceMs).unref();
  }

  #next(): (() => Promise<unknown>) | undefined {
    // Those in line keep their batches for the next engine.
    if (!this.#engine.running) return undefined;
    const holder = this.#holder;
    if (holder?.closed) {
      this.#holder = undefined;
      // Without BEGIN, what it ran since its last Sync would be committed by the next one.
      return () => this.#engine.exchange(Buffer.concat([query("begin"), message("S"), query("rollback")]));
    }
    if (!holder && this.#departed.length > 0) {
      const closes = this.#departed.splice(0).flatMap((session) => session.farewell());
      return () => this.#engine.exchange(Buffer.concat([...closes, message("S")]));
    }
    const session = holder ?? this.#line.values().next().value;
    if (!session) return undefined;
    if (!holder && this.#setter && this.#setter !== session) {
      this.#setter = undefined;
      return () => this.#engine.exchange(query("reset role; reset all"));
    }
    if (!holder && performance.now() - this.#checkpointedAt > checkpointMs) {
      this.#checkpointedAt = performance.now();
      return () => this.#engine.exchange(query("checkpoint"));
    }
    if (this.#unprepared.delete(session)) {
      // It holds the turn until its batch has run, so a statement that ends the engine is not tried for ever.
      this.#holder = session;
      return () => this.#engine.exchange(Buffer.concat([...session.preparations(), message("S")]));
    }
    const batch = session.nextBatch();
    // To the back of the line, if it has more.
    this.#line.delete(session);
    if (session.waiting) this.#line.add(session);
    return batch && (() => this.#run(session, batch));
  }

  async #run(session: Session, { bytes, copying }: Batch): Promise<void> {
    this.#holder = session;
    this.#running = session;
    const replies = split(await this.#engine.exchange(bytes)).messages;
    this.#running = undefined;
    const own: Buffer[] = [];
    for (const reply of replies) {
      const type = typeOf(reply);
      const [tag] = type === "C" ? stringsOf(reply) : [];
      // PGlite would carry on after an error that PostgreSQL means to be its end.
      if (type === "E" && stringsOf(reply).some((field) => field === "VFATAL" || field === "VPANIC"))
        void this.#engine.kill(
          stringsOf(reply)
            .find((field) => field.startsWith("M"))
            ?.slice(1) ?? "a fatal error",
        );
      if (tag === "SET") this.#setter = session;
      if (tag === "LISTEN") this.#listeners.add(session);
      if (type === "Z" && stringsOf(reply)[0] === "I") this.#holder = undefined;
      if (type === "A") for (const listener of this.#listeners) listener.write(reply);
      else if (type !== "G" || !copying) own.push(reply);
    }
    if (own.length > 0) session.write(Buffer.concat(own));
  }

  /** Most likely it waits for one of those that wait for it, as no client of a real server would have to. */
  #evict(holder: Session): void {
    const message =
      `a transaction was rolled back: it sat idle for ${formatDuration(this.#options.patienceMs)} while other queries ` +
      "waited. A local database runs one transaction at a time, so inside one, query only through the client that begin() passes";
    this.#options.warn(message);
    holder.end({ code: "25P03", message });
  }

  #clearTimer(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
  }
}

function query(text: string): Buffer {
  return message("Q", `${text}\0`);
}
