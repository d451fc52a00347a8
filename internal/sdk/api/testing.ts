import type { Principal } from "./context";
import type { Duration, TopicRef } from "./durable";
import type { Setting } from "./settings";
import type { Callable } from "./verbs";

export interface ContextOptions {
  /** Where the clock starts: by default 2030-01-01T00:00:00Z. */
  now?: Date;
}

/** Runs the project's modules on an empty store, with empty databases and a stopped clock, until the test ends. */
export declare function context(options?: ContextOptions): Promise<TestContext>;

export interface TestContext {
  /** Calls any verb as a node does, with validation, and throws its `FtlError`. */
  call<Response>(verb: Callable<void, Response>): Promise<Response>;
  call<Request, Response>(verb: Callable<Request, Response>, request: NoInfer<Request>): Promise<Response>;

  /** Sends a request to a route or a webhook. `url` is a path, or a whole URL to choose a domain. */
  fetch(url: string | URL, options?: FetchOptions): Promise<Response>;

  /** Makes the calls and requests that follow as this principal, or with `undefined` as nobody. */
  actAs(principal: (Pick<Principal, "sub"> & Partial<Principal>) | undefined): void;

  /** Takes what `config()` returned, or its key: `"orders.currency"`. */
  setConfig<T>(config: Setting<T> | string, value: NoInfer<T>): void;
  setSecret<T>(secret: Setting<T> | string, value: NoInfer<T>): void;

  /** Runs `standIn` in place of a verb, of this realm or another. Returns a list that gains each request. */
  fake<Request = void, Response = void>(
    verb: Callable<Request, Response>,
    standIn: NoInfer<StandIn<Request, Response>>,
  ): readonly Request[];

  /** Publishes to any module's topic. */
  publish<Event>(topic: TopicRef<Event>, event: NoInfer<Event>, options?: { key?: string }): Promise<void>;

  /** All that has been published to the topic, oldest first. */
  events<Event>(topic: TopicRef<Event>): Event[];

  /** Runs queued work until all that is left waits for the clock or a webhook. */
  settle(): Promise<void>;

  /** Moves the clock on, by a duration or to a date, and settles at each time on the way when work is due. */
  advance(by: Duration | Date): Promise<void>;

  /** The attempts at queued work that have failed since the last look. One that nobody looks at fails the test. */
  failures(): WorkFailure[];

  /** All that has been logged, oldest first. */
  logs(): LogEntry[];
}

/** What stands in for a verb with no response may return anything. */
export type StandIn<Request, Response> = (
  request: Request,
) => [Response] extends [ReturnType<() => void>] ? unknown : Response | Promise<Response>;

export interface FetchOptions extends RequestInit {
  /** A body to send as JSON. The method is then POST by default. */
  json?: unknown;
}

export interface WorkFailure {
  /** `module.verb`, or `module.Agent.method`. */
  verb: string;
  error: string;
  /** Counted from 1. */
  attempt: number;
}

export interface LogEntry {
  level: "debug" | "info" | "warn" | "error";
  message: string;
  fields: Record<string, unknown>;
  /** The `module.verb` that wrote it, or the module. */
  source: string;
}
