import type { AsyncResult, FailedEvent } from "./builtin";
import type { Callable } from "./verbs";

/** Milliseconds, or text such as "500ms", "30s" and "1h30m". */
export type Duration = number | string;

/** A topic as its subscribers see it. */
export interface TopicRef<Event> {
  readonly module: string;
  readonly name: string;
  readonly __ftlEvent?: Event;
}

export interface Topic<Event> extends TopicRef<Event> {
  /** Resolves once the event is on disk. Events with one `key` are delivered in order. */
  publish(event: Event, options?: { key?: string }): Promise<void>;
}

export declare function topic<Event>(name: string, options?: { partitions?: number }): Topic<Event>;

export interface SubscriptionOptions<Event> {
  /** Where a new subscription starts: by default "latest", the moment it is first deployed. */
  from?: "beginning" | "latest";
  /** Receives each event whose retries are used up. */
  deadLetter?: Topic<FailedEvent<Event>>;
}

export declare function subscription<Event>(
  topic: TopicRef<Event>,
  name: string,
  options?: SubscriptionOptions<NoInfer<Event>>,
): void;

export interface AsyncOptions<Request, Response> {
  /** A sink that receives the outcome, after any retries. */
  callback?: Callable<AsyncResult<Request, Response>, void>;
  delay?: Duration;
  at?: Date;
  /** A call that repeats the key returns the first call's id and does nothing. An empty key is no key. */
  idempotencyKey?: string;
}

/** Stores a call to be made in the background, and returns its id. */
export declare function callAsync<Response>(verb: Callable<void, Response>): Promise<string>;
export declare function callAsync<Request = void, Response = void>(
  verb: Callable<Request, Response>,
  request: NoInfer<Request>,
  options?: AsyncOptions<NoInfer<Request>, NoInfer<Response>>,
): Promise<string>;

/** A state is a sink verb, and its request is the event that leads to it. */
export type State<Event> = (event: Event) => void | Promise<void>;

export interface FsmRule {
  readonly __ftlFsmRule?: never;
}

export declare function start(state: State<never>): FsmRule;

export declare function transition(from: State<never>, to: State<never>): FsmRule;

export interface FsmInstance {
  status: "running" | "completed" | "failed";
  /** The last state whose verb succeeded. */
  state: string | undefined;
  transitioning: boolean;
}

export interface Fsm {
  /** Resolves once the transition is stored. Throws `failed_precondition` if the instance cannot make it. */
  send<Event>(key: string, state: State<Event>, event: NoInfer<Event>): Promise<void>;
  /** Inside a state: queues the following transition, which is kept only if this one succeeds. */
  next<Event>(state: State<Event>, event: NoInfer<Event>): void;
  get(key: string): Promise<FsmInstance | undefined>;
}

export declare function fsm(name: string, ...rules: FsmRule[]): Fsm;

/** Something held across the cluster, until it is released or its `await using` block ends. */
export interface Held extends AsyncDisposable {
  /** Aborts if the hold is lost. */
  readonly signal: AbortSignal;
  release(): Promise<void>;
}

/** Takes `key` for this caller alone and keeps renewing it. Throws `aborted` if it is taken. */
export declare function lease(key: string, options?: { ttl?: Duration }): Promise<Held>;

/** A rate or concurrency limit from the profile's `quotas`. */
export declare function quota(name: string): { take(): Promise<Held> };
