import type { Codecs } from "../../schema/codec/codecs.ts";
import type { ErrorCode } from "../../schema/errors.ts";
import type { Agent, Module, Ref, Type } from "../../schema/model.ts";
import type { AgentRequests } from "./agents/protocol.ts";
import type { Webhook } from "./api/agents.ts";
import type { Held } from "./api/durable.ts";
import type { Envelope } from "./envelope.ts";

/** What the SDK needs from the process that hosts a module. */
export interface Host {
  readonly module: Module;
  /** For this module's types and those that it imports. */
  readonly codecs: Codecs;
  /** The verb call that the current code runs in, if any. */
  invocation(): Invocation | undefined;
  /** What a verb's function, its import or a `VerbRef` stands for. Throws for any other value. */
  target(verb: unknown): VerbTarget;
  /** Makes a `VerbRef`. */
  reference(verb: unknown): object;
  /** Calls a verb through the node, with JSON both ways, and throws its `FtlError`. */
  call(target: VerbTarget, body: string): Promise<{ body: string; headers?: Record<string, string> }>;
  /** Runs a service of the node (see `Service`) and throws its `FtlError`. `args` is plain JSON. */
  request(service: string, args: unknown, body?: string): Promise<NodeReply>;
  /** Logs a failure that the operator must mend. Code sees the error's code and message, but the public does not. */
  setupFailure(code: ErrorCode, message: string): Error;
  /** What an agent's class, or its import, stands for. Throws for any other value. */
  agentOf(agentClass: object): { ref: Ref; decl: Agent };
  agentEnv(agent: string): Readonly<Record<string, string | undefined>>;
  /** Set while an agent's code runs that is journalled. `call` and `request` then are too. */
  journal(): Journal | undefined;
  /** The values in force. A change replaces the whole object. */
  settings(): SettingValues;
  /** The folder that holds the files shipped with the module. */
  readonly filesDir: string;
  /** Where the files of an agent that has its own `files` setting are, by name. */
  agentFiles(agent: string): Map<string, string> | undefined;
}

export interface NodeReply {
  value: unknown;
  body: string;
  headers?: Record<string, string>;
}

export interface Taken {
  held: Held;
  /** A rate has nothing to give back. */
  isRate: boolean;
}

/** Asks the node for a lease or a quota, for the holder `id`. */
export type Take = (id: string) => Promise<Taken>;

export interface Journal {
  hold(what: string, take: Take): Promise<Held>;
  sleep(ms: number): Promise<void>;
  step(name: string, work: () => unknown): Promise<unknown>;
  createWebhook(type: Type | undefined): Promise<Webhook<unknown>>;
  /** Calls a method that takes its turn in another agent's line. */
  callAgent(args: AgentRequests["agent.send"], body: string): Promise<NodeReply>;
}

export interface Invocation {
  readonly verb: string;
  readonly requestId: string;
  signal(): AbortSignal;
  /** Passed on with each call and request that the invocation makes. */
  envelope: Envelope | undefined;
  /** The `context` of the call, from the dispatcher. */
  readonly context: unknown;
  /** Plain JSON that returns to the dispatcher with a successful outcome. */
  effects: unknown;
  /** Its stack is the place of the last database query that found no rows. */
  emptyQuery?: Error;
  /** The leases that it has taken, and that nothing has ended. */
  leases?: Set<{ key: string }>;
}

export interface VerbTarget {
  ref: Ref;
  request: Type;
  response: Type;
  /** It came as a `VerbRef`, which may name a verb that is private to the module that made it. */
  delegated: boolean;
}

/** JSON texts by declared name. A name that has no value is absent. */
export interface SettingValues {
  config: Record<string, string>;
  secrets: Record<string, string>;
  /** What takes the place of `config` inside the agents that have their own. */
  agents?: Record<string, Record<string, string>>;
  /** By `<kind> <name>`: why the node cannot read a value that is set. No default stands in for it. */
  unopened?: Record<string, string>;
}
