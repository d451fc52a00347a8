import type { Subprocess } from "bun";
import { diesWithParent, selfCommand } from "../../base/self.ts";

/** Messages of PostgreSQL's protocol, and the one word of each side that is not. */
export type ToEngine = Uint8Array | "stop";
export type FromEngine = Uint8Array | "ready";

const stopGraceMs = 5000;

/** PGlite in a process of its own, where a slow query holds up nothing else and an endless one can be ended. */
export class Engine {
  readonly started: Promise<unknown>;
  /** Resolves to the cause. */
  readonly ended: Promise<string>;
  readonly #child: Subprocess<"ignore", "ignore", "pipe">;
  #answer = Promise.withResolvers<FromEngine>();
  #cause: string | undefined;

  constructor(dataDir: string, durable: boolean) {
    this.#child = Bun.spawn(selfCommand("__database", dataDir, durable ? "durable" : "scratch"), {
      env: diesWithParent,
      // Outside the terminal's process group, so that it outlives Ctrl-C for as long as requests drain.
      detached: true,
      stdio: ["ignore", "ignore", "pipe"],
      serialization: "advanced",
      ipc: (message: FromEngine) => this.#answer.resolve(message),
    });
    this.started = this.#answer.promise;
    this.ended = Promise.all([this.#child.stderr.text(), this.#child.exited]).then(([said, code]) => {
      this.#cause ??=
        said.trim().slice(0, 1000) || `its process ended with ${this.#child.signalCode ?? `code ${code}`}`;
      this.#answer.reject(new Error(this.#cause));
      return this.#cause;
    });
  }

  get running(): boolean {
    return this.#cause === undefined;
  }

  /** One exchange at a time, after `started`. */
  async exchange(messages: Uint8Array): Promise<Buffer> {
    if (this.#cause !== undefined) throw new Error(this.#cause);
    this.#answer = Promise.withResolvers();
    this.#send(messages);
    const reply = (await this.#answer.promise) as Uint8Array;
    return Buffer.from(reply.buffer, reply.byteOffset, reply.length);
  }

  /** The next start recovers what was committed from the log. */
  kill(cause: string): Promise<string> {
    this.#cause ??= cause;
    this.#child.kill("SIGKILL");
    return this.ended;
  }

  async stop(): Promise<void> {
    const timer = setTimeout(() => this.#child.kill("SIGKILL"), stopGraceMs);
    this.#cause ??= "it was stopped";
    await this.started.then(
      () => this.#send("stop"),
      () => {},
    );
    await this.ended;
    clearTimeout(timer);
  }

  #send(message: ToEngine): void {
    try {
      this.#child.send(message);
    } catch {
      // It has just died, which `ended` is about to report.
    }
  }
}
