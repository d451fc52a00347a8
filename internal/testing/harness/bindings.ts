import { AsyncLocalStorage } from "node:async_hooks";
import { messageOf } from "../../base/failure.ts";
import type { Handler, Wire } from "../../runner/handler.ts";
import type { RunningCall } from "../../runner/invocation.ts";
import { millisecondsOf } from "../../sdk/durable/request.ts";
import type { NodeReply } from "../../sdk/host.ts";
import type { SettingKind } from "../../settings/setting-key.ts";
import { writeFaked } from "./faked-response.ts";
import type { InProcessRunner } from "./in-process-runner.ts";
import type { Session } from "./session.ts";
import { userFrames, withFrames } from "./stacks.ts";
import type { Task } from "./workload.ts";

/** The services that may not answer until the clock has moved. */
const slowServices = ["agent.send", "quota.take"];

/** Ties what the modules' code does to the context that is open. */
export class Bindings {
  /** What each value that `config()` or `secret()` returned stands for. */
  readonly settings = new WeakMap<object, { kind: SettingKind; key: string }>();
  readonly #task = new AsyncLocalStorage<Task>();
  readonly #session: () => Session | undefined;
  readonly #redact: (text: string) => string;

  constructor(session: () => Session | undefined, redact: (text: string) => string) {
    this.#session = session;
    this.#redact = redact;
  }

  /** Call it before the module's code loads. */
  bind({ name: module, link, host, sdk, files }: InProcessRunner): void {
    // A test calls a module's functions directly, and a fake uses the SDK of the module that its file is in.
    const ownCall = link.current.getStore.bind(link.current);
    link.current.getStore = () => ownCall() ?? this.#task.getStore()?.call ?? this.#session()?.call;

    const [call, request] = [link.call.bind(link), link.request.bind(link)];
    link.call = (...args) => this.#ask(true, () => call(...args));
    link.request = (service, ...args) => this.#ask(slowServices.includes(service), () => request(service, ...args));

    const { agentEnv } = host;
    const { env, agents } = files.manifest;
    host.agentEnv = (agent) => (agents?.[agent] ? agentEnv(agent) : { ...process.env, ...env });

    const { sleep, BaseAgent } = sdk;
    const { get } = BaseAgent;
    Object.assign(BaseAgent, {
      get(this: object, ...identity: unknown[]): object {
        const client: object = Reflect.apply(get, this, identity);
        return ownCall() ? client : awaitableLater(client);
      },
    });
    const declaring = (kind: SettingKind): typeof sdk.config => {
      const declare = sdk[kind];
      return (name, options) => {
        const setting = declare(name, options);
        this.settings.set(setting, { kind, key: `${module}.${name}` });
        return setting;
      };
    };
    Object.assign(sdk, {
      config: declaring("config"),
      secret: declaring("secret"),
      sleep: async (duration) => {
        const task = this.#task.getStore();
        const workload = task?.workload ?? this.#session()?.workload;
        if (!workload || host.journal()) return sleep(duration);
        return workload.sleep(task, millisecondsOf("the time to sleep", duration));
      },
    } satisfies Partial<typeof sdk>);
  }

  /** `handler`, or the test's fake of the verb `key`, counted among the context's work. */
  handler({ link, runner }: InProcessRunner, key: string, handler: Handler): Handler {
    const run = async (request: unknown): Promise<unknown> => {
      const session = this.#session();
      if (!session) throw new Error("its test has ended");
      const call = link.current.getStore() as RunningCall;
      const expiry = { t: "expire", id: call.message.id, message: "its test has ended" } as const;
      const task = session.workload.begin(call, () => runner.receive(expiry, new Uint8Array()));
      try {
        return await this.#task.run(task, session.fakes.get(key) ?? handler.run, request);
      } catch (error) {
        session.recorder.thrown(this.#redact(messageOf(error)), error);
        throw error;
      }
    };
    const blaming = <Parts>(wire: Wire<Parts>): Wire<Parts> => ({
      ...wire,
      write: (response) =>
        this.#session()?.fakes.has(key) ? writeFaked(key, () => wire.write(response)) : wire.write(response),
    });
    return { ...handler, run, json: () => blaming(handler.json()), http: () => blaming(handler.http()) };
  }

  #ask(mayWait: boolean, send: () => Promise<NodeReply>): Promise<NodeReply> {
    const task = this.#task.getStore();
    // What an earlier test left running must not reach this one's store.
    if (task?.workload.ended) return new Promise(() => {});
    const session = this.#session();
    if (!session) {
      const error = new Error('this needs a running node: call context() from "ftl/testing" first');
      return Promise.reject(withFrames(error, userFrames(error)));
    }
    const { workload, recorder } = session;
    const place = new Error();
    return workload.whileOpen(workload.waitFor(mayWait ? task : undefined, send())).catch((error: Error) => {
      throw withFrames(error, [...recorder.framesOf(error.message), ...userFrames(place)]);
    });
  }
}

/** A test makes a call, moves the clock, and only then looks at the result, which may have failed meanwhile. */
function awaitableLater(client: object): object {
  const apply = (method: () => Promise<unknown>, self: unknown, args: unknown[]): Promise<unknown> => {
    const result: Promise<unknown> = Reflect.apply(method, self, args);
    result.catch(() => {});
    return result;
  };
  return new Proxy(client, {
    get(_, name) {
      const method = Reflect.get(client, name);
      return method && new Proxy(method, { apply });
    },
  });
}
