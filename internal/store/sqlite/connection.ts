import { join } from "node:path";
import { executor } from "./executor.ts";

export type Value = string | number | Uint8Array | null;

/** A statement, run once for each list of values. */
export interface Step {
  sql: string;
  each: Value[][];
}

export type Request =
  | { kind: "open"; path: string }
  | { kind: "read" | "write"; steps: Step[] }
  | { kind: "script"; sql: string }
  | { kind: "close" };

export type Reply = { results: unknown[][] } | { message: string; code: string | undefined };

/** SQLite on a thread of its own, so that waiting for the disk never holds up requests. */
export class Connection {
  readonly #thread: { postMessage(request: Request): void; terminate(): void };
  readonly #waiting: PromiseWithResolvers<unknown[][]>[] = [];
  #turn: Promise<unknown> = Promise.resolve();
  #ended: Error | undefined;

  /** A database in memory never waits, and so needs no thread. */
  constructor({ inMemory = false } = {}) {
    const receive = (reply: Reply): void => {
      const waiter = this.#waiting.shift();
      if ("results" in reply) waiter?.resolve(reply.results);
      else waiter?.reject(Object.assign(new Error(reply.message), { code: reply.code }));
    };
    if (inMemory) {
      const execute = executor();
      this.#thread = { postMessage: (request) => queueMicrotask(() => receive(execute(request))), terminate() {} };
      return;
    }
    const thread = new Worker(
      join(import.meta.dir, Bun.isStandaloneExecutable ? "internal/store/sqlite/thread.js" : "thread.ts"),
    );
    thread.onmessage = ({ data }: MessageEvent<Reply>): void => receive(data);
    thread.onerror = (event): void => this.#end(new Error(`the SQLite thread failed: ${event.message}`));
    this.#thread = thread;
  }

  async open(path: string): Promise<void> {
    await this.#send({ kind: "open", path });
    // A backup's connection holds a lock for a moment as it opens and closes.
    await this.all("pragma busy_timeout = 5000");
  }

  async all<Row>(sql: string, ...values: Value[]): Promise<Row[]> {
    const [rows = []] = await this.read<Row>([{ sql, each: [values] }]);
    return rows;
  }

  /** The rows of each run of each step, with no write in between. */
  read<Row>(steps: Step[]): Promise<Row[][]> {
    return this.#send({ kind: "read", steps }) as Promise<Row[][]>;
  }

  /** Runs the steps in one commit. */
  async write(steps: Step[]): Promise<void> {
    const needed = steps.filter((step) => step.each.length > 0);
    if (needed.length > 0) await this.#send({ kind: "write", steps: needed });
  }

  /** Runs several statements in one commit. */
  async script(sql: string): Promise<void> {
    await this.#send({ kind: "script", sql });
  }

  /** For a write that depends on a read: no other `inTurn` work runs between them. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#turn.then(work);
    this.#turn = result.catch(() => {});
    return result;
  }

  async close(): Promise<void> {
    // A connection that never opened, or is closed already, has nothing to flush.
    await this.inTurn(() => this.#send({ kind: "close" })).catch(() => {});
    this.#end(new Error("the store is closed"));
  }

  #send(request: Request): Promise<unknown[][]> {
    if (this.#ended) return Promise.reject(this.#ended);
    const waiter = Promise.withResolvers<unknown[][]>();
    this.#thread.postMessage(request);
    this.#waiting.push(waiter);
    return waiter.promise;
  }

  #end(error: Error): void {
    this.#ended = error;
    this.#thread.terminate();
    for (const waiter of this.#waiting.splice(0)) waiter.reject(error);
  }
}
