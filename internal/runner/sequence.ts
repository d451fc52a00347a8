import { type CallMessage, sequenceBudgetMs } from "../router/protocol.ts";
import { RunningCall } from "./invocation.ts";

interface Steps {
  start(call: RunningCall, body: Uint8Array): void;
  skip(ids: number[]): void;
}

/** Calls that run one after another, until one fails or the time for starting them is up. */
export class Sequence {
  readonly #length: number;
  readonly #steps: Steps;
  readonly #calls: [CallMessage, Uint8Array][] = [];
  readonly #startBy = performance.now() + sequenceBudgetMs;
  #next = 0;
  #timer: Timer | undefined;

  constructor(length: number, steps: Steps) {
    this.#length = length;
    this.#steps = steps;
  }

  /** False once it has all its calls. */
  add(message: CallMessage, body: Uint8Array): boolean {
    if (this.#calls.length === this.#length) return false;
    if (this.#calls.push([message, body]) === this.#length) {
      this.#timer = setTimeout(() => this.#end(), sequenceBudgetMs);
      this.#advance();
    }
    return true;
  }

  #advance(): void {
    const entry = this.#calls[this.#next];
    if (!entry || (this.#next > 0 && performance.now() > this.#startBy)) {
      this.#end();
      return;
    }
    this.#next++;
    const call = new RunningCall(entry[0]);
    // Through a microtask, or a long run of synchronous verbs would nest one inside another.
    call.onFinish = (succeeded) => queueMicrotask(() => (succeeded ? this.#advance() : this.#end()));
    this.#steps.start(call, entry[1]);
  }

  #end(): void {
    clearTimeout(this.#timer);
    const rest = this.#calls.slice(this.#next);
    this.#next = this.#length;
    if (rest.length > 0) this.#steps.skip(rest.map(([message]) => message.id));
  }
}
