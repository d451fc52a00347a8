import { FtlError } from "../../schema/errors.ts";
import type { CallMessage, Lineage } from "../router/protocol.ts";
import type { Envelope } from "../sdk/envelope.ts";
import type { Invocation } from "../sdk/host.ts";

/** A call from its arrival in the runner until its result is sent. */
export class RunningCall implements Invocation {
  readonly message: CallMessage;
  effects: unknown;
  envelope: Envelope | undefined;
  leases: Invocation["leases"];
  finished = false;
  /** An agent invocation's deadline moves while it waits, so its calls do not inherit it. */
  pausable = false;
  /** An agent's code is going over what it has done before, and has logged before. */
  replaying = false;
  onFinish: ((succeeded: boolean) => void) | undefined;
  #abort: AbortController | undefined;

  constructor(message: CallMessage) {
    this.message = message;
    this.envelope = message.envelope;
  }

  get verb(): string {
    return this.message.verb;
  }

  get requestId(): string {
    return this.message.requestId;
  }

  get context(): unknown {
    return this.message.context;
  }

  signal(): AbortSignal {
    return this.#controller().signal;
  }

  expire(message: string): void {
    this.#controller().abort(new FtlError("deadline_exceeded", message));
  }

  /** Work that a verb leaves running after its answer keeps the request id, but not the deadline. */
  lineage(): Lineage {
    const { requestId, depth, deadline, holder } = this.message;
    const leftRunning = this.finished && !this.#abort?.signal.aborted;
    if (leftRunning) return { requestId, depth, envelope: this.envelope };
    return { requestId, depth, envelope: this.envelope, holder, deadline: this.pausable ? undefined : deadline };
  }

  #controller(): AbortController {
    this.#abort ??= new AbortController();
    return this.#abort;
  }
}
