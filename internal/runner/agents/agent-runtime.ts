import { CodecError } from "../../../schema/codec/codec-error.ts";
import { FtlError } from "../../../schema/errors.ts";
import { type Agent, type AgentMethod, refKey } from "../../../schema/model.ts";
import { givenParams, principalArgument, readArguments, readIdentity } from "../../sdk/agents/arguments.ts";
import type { AgentContext, AgentEffects } from "../../sdk/agents/protocol.ts";
import type { Host } from "../../sdk/host.ts";
import type { Handler, Wire } from "../handler.ts";
import type { RunningCall } from "../invocation.ts";
import type { NodeLink } from "../node-link.ts";
import { utf8 } from "../utf8.ts";
import { Execution } from "./execution.ts";
import { Executions } from "./executions.ts";
import { FieldKeeper } from "./fields.ts";
import { replaceGlobals } from "./globals.ts";
import { journalledRequest, journalOf } from "./journal.ts";
import type { Migrations } from "./migrations.ts";
import { Strays } from "./strays.ts";

export interface AgentClass {
  new (...identity: unknown[]): Record<string, (...args: unknown[]) => unknown>;
  fieldMigrations?: Migrations;
}

/** Runs a module's agents. It keeps no instance: each invocation builds one from the saved fields. */
export class AgentRuntime {
  readonly #host: Host;
  readonly #link: NodeLink;
  readonly #executions: Executions;
  readonly #strays: Strays;
  /** Unlike `current`, it reaches into steps. */
  readonly #byCall = new WeakMap<RunningCall, Execution>();
  readonly #keepers = new Map<Agent, FieldKeeper>();

  /** Puts the journal between the module's code and the world. Make it before the bundle loads. */
  constructor(host: Host, link: NodeLink, bundle: string) {
    this.#host = host;
    this.#link = link;
    const { settings } = host;
    this.#executions = new Executions(() => settings().secrets);
    const current = (): Execution | undefined => {
      const execution = this.#executions.current.getStore();
      return execution?.ended ? undefined : execution;
    };
    this.#strays = new Strays(current, bundle);
    replaceGlobals(current, bundle, this.#strays);
    host.journal = () => {
      const execution = current();
      return execution && journalOf(execution, host);
    };
    host.settings = () => {
      const inForce = settings();
      const call = link.current.getStore();
      const execution = call && this.#byCall.get(call);
      if (!execution?.running) return inForce;
      const [agent = ""] = (call as RunningCall).verb.split(".");
      return {
        secrets: inForce.secrets,
        unopened: inForce.unopened,
        get config() {
          const { agents = {}, config } = inForce;
          return execution.config((Object.hasOwn(agents, agent) && agents[agent]) || config);
        },
      };
    };
    host.call = (target, body) => {
      const work = () => link.call(target, body);
      return current()?.perform(`call ${refKey(target.ref)}`, { kind: "work", work }) ?? work();
    };
    host.request = (service, args, body) => {
      const execution = current();
      return execution
        ? journalledRequest(execution, link, { service, args, body })
        : link.request(service, args, body);
    };
  }

  handler(agent: Agent, method: AgentMethod, Class: AgentClass): Handler {
    const { codecs } = this.#host;
    const given = givenParams(codecs, method.params);
    const keeper = this.#keeperOf(agent, Class);
    const wire: Wire<unknown> = {
      read: (body) => readArguments(codecs, given, utf8(body, "arguments")),
      write: (json) => ({ body: json as string }),
    };

    const write = (response: unknown, wasRestored: boolean): string => {
      try {
        return codecs.for(method.response).stringify(response, "response") ?? "";
      } catch (error) {
        if (!(wasRestored && error instanceof CodecError)) throw error;
        const hint = `if that comes from a field that an older ${agent.name} saved, convert it with static fieldMigrations`;
        throw new CodecError(`${error.message}; ${hint}`, error.withoutValue);
      }
    };

    const run = (values: unknown): Promise<string> => {
      const call = this.#link.current.getStore() as RunningCall;
      const { identity, state, run } = call.context as AgentContext;
      const args = method.params.map((param) =>
        given.includes(param)
          ? (values as unknown[])[given.indexOf(param)]
          : principalArgument(codecs, param, call.envelope?.principal),
      );
      const invoke = async (): Promise<Done> => {
        const instance = new Class(...readIdentity(codecs, agent.params, identity));
        const save = keeper.restore(instance, state);
        const response = await instance[method.name]?.(...args);
        const json = write(response, state !== undefined);
        if (!run || method.readOnly || agent.phantom) return { json };
        return { json, effects: { state: this.#logged(save) } };
      };
      return (run ? this.#journalled(run, call, invoke) : invoke()).then(({ json, effects }) => {
        call.effects = effects;
        return json;
      });
    };
    return { run, responseHeaders: agent.responseHeaders, json: () => wire, http: () => wire };
  }

  #keeperOf(agent: Agent, { fieldMigrations = [] }: AgentClass): FieldKeeper {
    const warn = (message: string): void => this.#link.log({ level: "warn", message });
    const keeper = this.#keepers.get(agent) ?? new FieldKeeper(agent.name, fieldMigrations, warn);
    this.#keepers.set(agent, keeper);
    return keeper;
  }

  #journalled(run: NonNullable<AgentContext["run"]>, call: RunningCall, invoke: () => Promise<Done>): Promise<Done> {
    call.pausable = true;
    const execution = new Execution(run, call, this.#link, this.#executions);
    this.#byCall.set(call, execution);
    return Promise.race([
      execution.interruption.promise.then((suspended): Done => {
        const warnings = suspended.waits.length > 0 ? this.#strays.warningsFor(execution, call.verb) : [];
        for (const message of warnings) this.#link.log({ level: "warn", message }, call);
        return { json: "", effects: { suspended } };
      }),
      this.#executions.current.run(execution, invoke).then(
        (done) => execution.end(false).then(() => done),
        (error) => execution.end(true).then(() => Promise.reject(error)),
      ),
    ]);
  }

  /** The runner logs only unexpected throws, and these are the developer's to mend as well. */
  #logged<T>(work: () => T): T {
    try {
      return work();
    } catch (error) {
      if (error instanceof FtlError) this.#link.log({ level: "error", message: error.message });
      throw error;
    }
  }
}

interface Done {
  json: string;
  effects?: AgentEffects;
}
