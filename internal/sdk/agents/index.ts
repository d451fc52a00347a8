import type { Type } from "../../../schema/model.ts";
import type * as Api from "../api/agents.ts";
import { millisecondsOf } from "../durable/request.ts";
import type { Host } from "../host.ts";
import { clientOf } from "./client.ts";

/** The agents' part of the "ftl" import. What the decorators say is in the schema. */
export function agentsApi(host: Host): typeof Api {
  const decorator = () => (): void => {};

  class BaseAgent {
    // A getter, so that it is not among the saved fields.
    protected get env(): Readonly<Record<string, string | undefined>> {
      return host.agentEnv(host.agentOf(this.constructor).ref.name);
    }

    static get(this: object, ...identity: unknown[]): object {
      // biome-ignore lint/complexity/noThisInStatic: it is the subclass that names the agent
      return clientOf(host, this, identity);
    }
  }

  return {
    agent: decorator,
    endpoint: decorator,
    readOnly: decorator,
    // Protected members make a class's type nominal, so no implementation matches the declaration.
    BaseAgent: BaseAgent as unknown as typeof Api.BaseAgent,
    Result: {
      ok: <Value>(value?: Value) => ({ ok: true as const, value: value as Value }),
      err: (error) => ({ ok: false, error }),
    },

    /** The build passes the payload's type. */
    async createWebhook<Body>(type?: Type) {
      const journal = host.journal();
      if (journal) return journal.createWebhook(type) as Promise<Api.Webhook<Body>>;
      throw new Error(
        "createWebhook works only in an agent's method: not in a read-only one, a phantom agent or a step",
      );
    },

    async sleep(duration) {
      const ms = millisecondsOf("the time to sleep", duration);
      await (host.journal()?.sleep(ms) ?? Bun.sleep(ms));
    },

    async step<Value>(name: string, work: () => Value | Promise<Value>) {
      const journal = host.journal();
      return journal ? (journal.step(String(name), work) as Promise<Value>) : work();
    },
  };
}
