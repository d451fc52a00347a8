import type { Codecs } from "../../schema/codec/codecs.ts";
import type { Module, Ref, Type } from "../../schema/model.ts";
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
  request(service: string, args: unknown, body?: string): Promise<{ value: unknown; body: string }>;
  /** The values in force. A change replaces the whole object. */
  settings(): SettingValues;
  /** The folder that holds the files shipped with the module. */
  readonly filesDir: string;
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
}
