import type { Principal } from "./context";
import type { Duration } from "./durable";

export interface AgentOptions {
  /** The path under which its endpoints are served. Its variables fill the constructor's parameters. */
  mount?: string;
  /** Opens it to other modules. */
  export?: boolean;
  cors?: string[];
  auth?: boolean;
  /** Gives each request a fresh instance, in parallel, and stores no fields. */
  phantomAgent?: boolean;
  /** Short for `phantomAgent`. */
  phantom?: boolean;
  /** What comes before the id in its webhooks' URLs: by default `{agent-type}`. It may use the mount's variables. */
  webhookSuffix?: string;
}

type HttpMethod = "get" | "post" | "put" | "delete" | "patch" | "head" | "options" | "connect" | "trace";

/** Name one method. Its path lies under the mount, and binds parameters by name: `/search?q={query}`. */
export interface EndpointOptions extends Partial<Record<HttpMethod, string>> {
  custom?: { method: string; path: string };
  /** The parameter that each header fills. */
  headers?: Record<string, string>;
  cors?: string[];
  auth?: boolean;
  /** The status for `Result.err`: 500 by default. */
  errStatus?: number;
}

type AgentDecorator = (target: new (...args: never[]) => BaseAgent, context?: unknown) => void;
type AgentMethodDecorator = (target: unknown, context: unknown, descriptor?: unknown) => void;

export declare function agent(options?: AgentOptions): AgentDecorator;

export declare function endpoint(options: EndpointOptions): AgentMethodDecorator;

/** The method runs at once on the last saved state, and what it changes is not saved. */
export declare function readOnly(): AgentMethodDecorator;

/** An agent is identified by its class and its constructor's arguments, and runs one invocation at a time. */
export declare abstract class BaseAgent {
  /**
   * Bring fields that older versions saved up to date: each runs once for an instance, in order. What one returns is
   * laid over the saved fields, and `undefined` removes a field. Only ever add to the end of the list.
   */
  static readonly fieldMigrations?: readonly ((saved: never) => object)[];

  /** The module's environment, with this agent's own `env` laid over it. */
  protected readonly env: Readonly<Record<string, string | undefined>>;

  /** A client of the agent with these constructor arguments, which is made on first use. */
  static get<Args extends unknown[], Instance>(
    this: new (
      ...args: Args
    ) => Instance,
    ...args: Args
  ): AgentClient<Instance>;
}

export type AgentClient<Instance> = {
  readonly [Name in keyof Instance as Instance[Name] extends (...args: never[]) => unknown
    ? Name
    : never]: Instance[Name] extends (...args: infer Args) => infer Response
    ? AgentMethodClient<WithoutPrincipal<Args>, Awaited<Response>>
    : never;
};

export interface AgentMethodClient<Args extends unknown[], Response> {
  (...args: Args): Promise<Response>;
  /** Resolves with the invocation's id once it is stored, and does not wait for it to run. */
  trigger(...args: Args): Promise<string>;
  /** As `trigger`, but it joins the agent's line at that time. */
  schedule(at: Date, ...args: Args): Promise<string>;
}

type IsPrincipal<T> = 0 extends 1 & T ? false : [NonNullable<T>] extends [Principal] ? true : false;

/** FTL fills a parameter of type `Principal`, so a caller leaves it out. */
type WithoutPrincipal<Args extends unknown[]> = true extends { [I in keyof Args]: IsPrincipal<Args[I]> }[number]
  ? Args extends [infer First, ...infer Rest]
    ? [...(IsPrincipal<First> extends true ? [] : [First]), ...WithoutPrincipal<Rest>]
    : Args extends [(infer First)?, ...infer Rest]
      ? [...(IsPrincipal<First> extends true ? [] : [First?]), ...WithoutPrincipal<Rest>]
      : Args
  : Args;

/** An endpoint answers `Result.ok(v)` as it does `v`, and `Result.err(e)` with its `errStatus` and `e`. */
export type Result<Value, Error> = { ok: true; value: Value } | { ok: false; error: Error };

export declare const Result: {
  ok(): Result<void, never>;
  ok<Value>(value: Value): Result<Value, never>;
  err<Error>(error: Error): Result<never, Error>;
};

/** A raw HTTP body, of one of the listed media types. */
export interface UnstructuredBinary<MimeTypes extends readonly string[] = string[]> {
  bytes: Uint8Array;
  mimeType: MimeTypes[number];
}

export interface WebhookPayload<Body> {
  json(): Body;
  readonly bytes: Uint8Array;
  /** Names are in lower case. */
  readonly headers: Record<string, string>;
}

export interface Webhook<Body> {
  /** Takes one POST. Whoever knows it can send that, so treat it as a secret. */
  readonly url: string;
  /** Suspends the invocation until the POST has come. Throws `deadline_exceeded` after `timeout`. */
  wait(options?: { timeout?: Duration }): Promise<WebhookPayload<Body>>;
}

/** Inside an agent that has a mount: a URL for one callback. With no type, it takes any body. */
export declare function createWebhook<Body = unknown>(): Promise<Webhook<Body>>;

/** Inside an agent it survives restarts, and a long one holds no memory. */
export declare function sleep(duration: Duration): Promise<void>;

/** Inside an agent: records what `work` returns or throws, and does not run it again on replay. */
export declare function step<Value>(name: string, work: () => Value | Promise<Value>): Promise<Value>;
