import { type Ref, refKey } from "../../../schema/model.ts";
import type { LogEntry } from "../../base/log.ts";
import { topicPrefix } from "../../durable/pubsub.ts";
import type { Observer } from "../../router/observer.ts";
import type { WorkFailure } from "../../sdk/api/testing.ts";
import type { Message } from "../../store/mailboxes.ts";
import { userFrames, withFrames } from "./stacks.ts";

/** What has happened in one context. */
export class Recorder {
  readonly logs: LogEntry[] = [];
  readonly #published: Message[] = [];
  /** Only its message crosses from a runner to its caller, so that is what an error's frames are found by. */
  readonly #frames = new Map<string, string[]>();
  #failures: WorkFailure[] = [];

  readonly observer: Observer = {
    service: () => () => {},
    call:
      ({ verb, origin, agent }) =>
      (outcome) => {
        const isUnattended = agent ? agent.unattended : origin !== undefined;
        if (outcome.ok || !isUnattended) return;
        this.#failures.push({ verb: refKey(verb), error: outcome.error.message, attempt: origin?.attempt ?? 1 });
      },
  };

  stored(messages: Message[]): void {
    for (const message of messages) if (message.log.startsWith(topicPrefix)) this.#published.push(message);
  }

  /** As JSON. */
  events({ module, name }: Ref): string[] {
    return this.#published
      .filter(({ log }) => log.startsWith(`${topicPrefix}${module}.${name}/`))
      .map(({ body }) => body);
  }

  thrown(message: string, error: unknown): void {
    this.#frames.set(message, userFrames(error));
  }

  framesOf(message: string): string[] {
    return this.#frames.get(message) ?? [];
  }

  takeFailures(): WorkFailure[] {
    const failures = this.#failures;
    this.#failures = [];
    return failures;
  }

  /** Throws if there are failures that the test has not taken. */
  expectNoFailures(): void {
    const failures = this.takeFailures();
    const [first] = failures;
    if (!first) return;
    const lines = new Set(failures.map(({ verb, error }) => `  ${verb}: ${error}`));
    const message = ["queued work failed:", ...lines, "if the test expects that, read them with failures()"].join("\n");
    throw withFrames(new Error(message), this.framesOf(first.error));
  }
}
