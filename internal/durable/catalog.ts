import {
  type Agent,
  declsOf,
  type Fsm,
  type Module,
  type Ref,
  type Retry,
  refKey,
  type Topic,
  type Verb,
} from "../../schema/model.ts";
import { printType } from "../../schema/text/print-type.ts";
import type { Target } from "./dispatch/queue.ts";

export interface Quota {
  limit: number;
  /** With it the limit is a rate, and without it a number of holders at once. */
  perMs?: number;
  onLimit: "reject" | "throttle";
}

export interface DurablePolicy {
  retryDefault?: Retry;
  quotas?: Record<string, Quota>;
}

interface Decls {
  verb: Verb;
  topic: Topic;
  fsm: Fsm;
  agent: Agent;
}

/** One release's declarations, by `module.name`. */
export class Catalog {
  readonly modules: Module[];
  readonly policy: DurablePolicy;
  readonly #decls = new Map<string, Decls[keyof Decls]>();

  constructor(modules: Module[], policy: DurablePolicy) {
    this.modules = modules;
    this.policy = policy;
    for (const module of modules) {
      for (const decl of (["verb", "topic", "fsm", "agent"] as const).flatMap((kind) => declsOf(module, kind))) {
        this.#decls.set(`${decl.kind} ${module.name}.${decl.name}`, decl);
      }
    }
  }

  find<Kind extends keyof Decls>(kind: Kind, ref: Ref): Decls[Kind] | undefined {
    return this.#decls.get(`${kind} ${refKey(ref)}`) as Decls[Kind] | undefined;
  }

  /** Whether it is a verb, or an agent's method, that can be delivered to. */
  serves({ module, name }: Ref): boolean {
    const [first = "", method] = name.split(".");
    if (method === undefined) return this.find("verb", { module, name }) !== undefined;
    return this.find("agent", { module, name: first })?.methods.some((one) => one.name === method) ?? false;
  }

  /** How a verb is delivered to. Its own retry policy comes first, then `fallback`, then the profile's. */
  target(verb: Ref, fallback?: Retry): Target {
    const decl = this.find("verb", verb);
    return {
      verb,
      retry: decl?.retry ?? fallback ?? this.policy.retryDefault,
      requestType: printType(decl?.request ?? { kind: "any" }),
    };
  }
}
