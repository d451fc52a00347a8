import { FtlError } from "../../schema/errors.ts";
import { declsOf, type Module, refKey, type Verb } from "../../schema/model.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { withoutCredentials } from "../sdk/envelope.ts";
import {
  type Answer,
  type Call,
  type CallError,
  defaultTimeoutMs,
  type Invoke,
  type InvokeInOrder,
  type Outcome,
  type Service,
  type ServiceRequest,
} from "./call.ts";
import type { Observer } from "./observer.ts";
import type { Ask, TimedCall } from "./runner-process.ts";
import type { Supervisor } from "./supervisor.ts";
import { YoungCollector } from "./young-collector.ts";

const maxCallDepth = 64;
/** Messages that modules have sent and the node has not yet answered: their bodies, and `each` for every one. */
const backlogBytes = { most: 128 * 2 ** 20, each: 1024 };

export interface RoutedModule {
  schema: Module;
  /** Its manifest's. */
  digest: string;
  supervisor: Supervisor;
}

interface Destination {
  verb: Pick<Verb, "visibility" | "timeoutMs">;
  isAgent: boolean;
  supervisor: Supervisor;
}

/** Sends each call to the runner of its module. */
export class Router {
  /** Takes the calls to verbs of other realms. */
  otherRealms: Invoke | undefined;
  /** Gives a deployment that is not the current one, starting it if need be. Asked for every call to it. */
  olderVersion: ((digest: string) => Promise<RoutedModule>) | undefined;
  observer: Observer | undefined;
  /** Modules that are deployed, but could not start on this node. */
  unstarted: string[] = [];
  readonly #log: Log;
  readonly #services = new Map<string, Service>();
  readonly #collector = new YoungCollector();
  #verbs = new Map<string, Map<string, Destination>>();
  #digests = new Map<string, string>();
  #backlog = 0;

  constructor(log: Log) {
    this.#log = log;
  }

  /** Moves all traffic at once. Calls under way finish where they began. */
  route(modules: RoutedModule[]): void {
    this.#verbs = new Map(modules.map((module) => [module.schema.name, destinationsOf(module)]));
    this.#digests = new Map(modules.map(({ schema, digest }) => [schema.name, digest]));
  }

  /** The digest of the manifest that gets the module's calls. */
  deploymentOf(module: string): string | undefined {
    return this.#digests.get(module);
  }

  offer(services: Record<string, Service>): void {
    for (const [name, service] of Object.entries(services)) this.#services.set(name, service);
  }

  readonly invoke: Invoke = (call) => {
    this.#collector.count(call.body.length);
    const end = this.observer?.call(call);
    const outcome = this.#send(call);
    if (end) void outcome.then(end);
    return outcome;
  };

  readonly invokeInOrder: InvokeInOrder = async (calls) => {
    for (const { body } of calls) this.#collector.count(body.length);
    const ends = calls.map((call) => this.observer?.call(call));
    const outcomes = await this.#sendInOrder(calls);
    for (const [i, outcome] of outcomes.entries()) ends[i]?.(outcome);
    return outcomes;
  };

  #send(call: Call): Promise<Outcome> {
    if (call.verb.realm !== undefined && this.otherRealms) return this.otherRealms(call);
    const { deployment } = call;
    if (deployment === undefined || deployment === this.deploymentOf(call.verb.module)) return this.#sendTo(call);
    return this.#sendToOlder(call, deployment);
  }

  async #sendToOlder(call: Call, digest: string): Promise<Outcome> {
    try {
      if (!this.olderVersion) throw new Error("this node runs only current deployments");
      return await this.#sendTo(call, destinationsOf(await this.olderVersion(digest)));
    } catch (error) {
      const message = `cannot start the version ${digest.slice(0, 12)} of ${call.verb.module}: ${messageOf(error)}`;
      this.#log({ level: "error", source: refKey(call.verb), requestId: call.requestId, message });
      return { ok: false, error: { code: "unavailable", message, cause: "interrupted" } };
    }
  }

  #sendTo(call: Call, destinations?: Map<string, Destination>): Promise<Outcome> {
    const admitted = this.#admit(call, destinations);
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
  answer(module: string, ask: Ask, body: Uint8Array, runnerGone: AbortSignal): Promise<Answer> {
    if (ask.t === "request") return this.#request(module, ask, body, runnerGone);
    return this.invoke({
      verb: ask.verb,
      body,
      requestId: ask.requestId ?? crypto.randomUUID(),
      caller: ask.delegated ? undefined : module,
      depth: (ask.depth ?? 0) + 1,
      deadline: ask.deadline,
      envelope: ask.envelope,
      holder: ask.holder,
    });
  }

  async #request(
    module: string,
    ask: Ask & { t: "request" },
    body: Uint8Array,
    runnerGone: AbortSignal,
  ): Promise<Answer> {
    const { requestId, envelope, holder, args, journal } = ask;
    this.#collector.count(body.length);
    const request = {
      module,
      requestId,
      envelope: withoutCredentials(envelope),
      holder,
      journal,
      args,
      body,
      runnerGone,
    };
    const end = this.observer?.service(ask.service, request);
    const answer = await this.#serve(ask.service, request);
    end?.(answer.error);
    return answer;
  }

  async #serve(name: string, request: ServiceRequest): Promise<Answer> {
    // An agent's operations are exempt: a refusal would be journalled, and replayed as if it were their result.
    const weight = request.body.length === 0 || request.journal ? 0 : request.body.length + backlogBytes.each;
    if (weight > 0 && this.#backlog + weight > backlogBytes.most) {
      return { error: { code: "unavailable", message: "the node is overloaded: too many messages are in flight" } };
    }
    this.#backlog += weight;
    try {
      const service = this.#services.get(name);
      if (!service) throw new FtlError("unimplemented", `this node does not offer ${name}`);
      return (await service(request)) ?? {};
    } catch (error) {
      if (error instanceof FtlError) return { error: { code: error.code, message: error.message } };
      const message = `${name} failed: ${messageOf(error)}`;
      this.#log({ level: "error", source: request.module, requestId: request.requestId, message });
      return { error: { code: "internal", message, private: true } };
    } finally {
      this.#backlog -= weight;
    }
  }

  #admit(call: Call, destinations = this.#verbs.get(call.verb.module)): Destination | CallError {
    const destination = destinations?.get(call.verb.name);
    if (!destination || (destination.isAgent && !call.agent)) return this.#unknown(call);
    if (destination.verb.visibility === "private" && call.caller !== undefined && call.caller !== call.verb.module) {
      return { code: "permission_denied", message: `${refKey(call.verb)} is private: ${call.caller} cannot call it` };
    }
    if (call.depth !== undefined && call.depth >= maxCallDepth) {
      const message = `calls are nested more than ${maxCallDepth} deep, at ${refKey(call.verb)}`;
      return { code: "resource_exhausted", message };
    }
    return destination;
  }

  #unknown({ verb, caller, http, agent }: Call): CallError {
    if (this.unstarted.includes(verb.module)) {
      return { code: "unavailable", message: `not started: ${verb.module}`, cause: "interrupted" };
    }
    if (agent) return { code: "not_found", message: `there is no agent method ${refKey(verb)}` };
    const known = [...this.#verbs].flatMap(([module, verbs]) =>
      [...verbs].flatMap(([name, { isAgent }]) => (isAgent ? [] : `${module}.${name}`)),
    );
    // Only the operator may learn the names of other verbs.
    const hint = caller === undefined && !http && didYouMean(refKey(verb), known);
    return { code: "not_found", message: `there is no verb ${refKey(verb)}${hint ? `; ${hint}` : ""}` };
  }
}

function destinationsOf({ schema, supervisor }: RoutedModule): Map<string, Destination> {
  const destinations = new Map<string, Destination>();
  for (const verb of declsOf(schema, "verb")) destinations.set(verb.name, { verb, isAgent: false, supervisor });
  for (const { name, visibility, methods } of declsOf(schema, "agent")) {
    for (const { name: method, timeoutMs } of methods) {
      destinations.set(`${name}.${method}`, { verb: { visibility, timeoutMs }, isAgent: true, supervisor });
    }
  }
  return destinations;
}

function timeoutOf(verb: Destination["verb"], call: Call): number {
  const unattended = call.agent?.unattended ?? call.background;
  return verb.timeoutMs ?? (unattended ? defaultTimeoutMs.background : defaultTimeoutMs.foreground);
}
