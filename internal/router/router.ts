import { FtlError } from "../../schema/errors.ts";
import { declsOf, type Module, refKey, type Verb } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { withoutCredentials } from "../sdk/envelope.ts";
import type { Call, CallError, Invoke, InvokeInOrder, Outcome, Service, ServiceRequest } from "./call.ts";
import type { Observer } from "./observer.ts";
import type { Answer, Ask, TimedCall } from "./runner-process.ts";
import type { Supervisor } from "./supervisor.ts";

const maxCallDepth = 64;
const defaultTimeoutMs = { foreground: 30_000, background: 15 * 60_000 };

export interface RoutedModule {
  schema: Module;
  supervisor: Supervisor;
}

interface Destination {
  verb: Verb;
  supervisor: Supervisor;
}

/** Sends each call to the runner of its module. */
export class Router {
  /** Takes the calls to verbs of other realms. */
  otherRealms: Invoke | undefined;
  observer: Observer | undefined;
  readonly #log: Log;
  readonly #services = new Map<string, Service>();
  #verbs = new Map<string, Map<string, Destination>>();

  constructor(log: Log) {
    this.#log = log;
  }

  /** Moves all traffic at once. Calls under way finish where they began. */
  route(modules: RoutedModule[]): void {
    this.#verbs = new Map(
      modules.map(({ schema, supervisor }) => [
        schema.name,
        new Map(declsOf(schema, "verb").map((verb) => [verb.name, { verb, supervisor }])),
      ]),
    );
  }

  offer(services: Record<string, Service>): void {
    for (const [name, service] of Object.entries(services)) this.#services.set(name, service);
  }

  readonly invoke: Invoke = (call) => {
    const end = this.observer?.call(call);
    const outcome = this.#send(call);
    if (end) void outcome.then(end);
    return outcome;
  };

  readonly invokeInOrder: InvokeInOrder = async (calls) => {
    const ends = calls.map((call) => this.observer?.call(call));
    const outcomes = await this.#sendInOrder(calls);
    for (const [i, outcome] of outcomes.entries()) ends[i]?.(outcome);
    return outcomes;
  };

  #send(call: Call): Promise<Outcome> {
    if (call.verb.realm !== undefined && this.otherRealms) return this.otherRealms(call);
    const admitted = this.#admit(call);
    if ("code" in admitted) return Promise.resolve({ ok: false, error: admitted });
    return admitted.supervisor.call(call, timeoutOf(admitted.verb, call));
  }

  async #sendInOrder(calls: Call[]): Promise<Outcome[]> {
    const timed: TimedCall[] = [];
    let supervisor: Supervisor | undefined;
    for (const call of calls) {
      const admitted = this.#admit(call);
      if ("code" in admitted) {
        if (supervisor) break;
        return [{ ok: false, error: admitted }];
      }
      supervisor = admitted.supervisor;
      timed.push({ call, timeoutMs: timeoutOf(admitted.verb, call) });
    }
    return supervisor?.callInOrder(timed) ?? [];
  }

  /** Serves what a runner of `module` asks for. */
  async answer(module: string, ask: Ask, body: Uint8Array, runnerGone: AbortSignal): Promise<Answer> {
    const { requestId, envelope } = ask;
    if (ask.t === "call") {
      const outcome = await this.invoke({
        verb: ask.verb,
        body,
        requestId: requestId ?? crypto.randomUUID(),
        caller: ask.delegated ? undefined : module,
        depth: (ask.depth ?? 0) + 1,
        deadline: ask.deadline,
        envelope,
      });
      return outcome.ok ? { body: outcome.body, headers: outcome.headers } : { error: outcome.error };
    }
    const request = { module, requestId, envelope: withoutCredentials(envelope), args: ask.args, body, runnerGone };
    const end = this.observer?.service(ask.service, request);
    const answer = await this.#serve(ask.service, request);
    end?.(answer.error);
    return answer;
  }

  async #serve(name: string, request: ServiceRequest): Promise<Answer> {
    try {
      const service = this.#services.get(name);
      if (!service) throw new FtlError("unimplemented", `this node does not offer ${name}`);
      return (await service(request)) ?? {};
    } catch (error) {
      if (error instanceof FtlError) return { error: { code: error.code, message: error.message } };
      const message = `${name} failed: ${messageOf(error)}`;
      this.#log({ level: "error", source: request.module, requestId: request.requestId, message });
      return { error: { code: "internal", message, private: true } };
    }
  }

  #admit(call: Call): Destination | CallError {
    const destination = this.#verbs.get(call.verb.module)?.get(call.verb.name);
    if (!destination) return this.#unknown(call);
    if (destination.verb.visibility === "private" && call.caller !== undefined && call.caller !== call.verb.module) {
      return { code: "permission_denied", message: `${refKey(call.verb)} is private: ${call.caller} cannot call it` };
    }
    if (call.depth !== undefined && call.depth >= maxCallDepth) {
      const message = `calls are nested more than ${maxCallDepth} deep, at ${refKey(call.verb)}`;
      return { code: "resource_exhausted", message };
    }
    return destination;
  }

  #unknown({ verb, caller, http }: Call): CallError {
    const known = [...this.#verbs].flatMap(([module, verbs]) => [...verbs.keys()].map((name) => `${module}.${name}`));
    // Only the operator may learn the names of other verbs.
    const hint = caller === undefined && !http && didYouMean(refKey(verb), known);
    return { code: "not_found", message: `there is no verb ${refKey(verb)}${hint ? `; ${hint}` : ""}` };
  }
}

function timeoutOf(verb: Verb, call: Call): number {
  return verb.timeoutMs ?? (call.background ? defaultTimeoutMs.background : defaultTimeoutMs.foreground);
}
