import { formatDuration } from "../../../schema/duration.ts";
import { FtlError } from "../../../schema/errors.ts";
import { refKey } from "../../../schema/model.ts";
import type { AgentRequests, Payload } from "../../sdk/agents/protocol.ts";
import type { Requests } from "../../sdk/durable/protocol.ts";
import { millisecondsOf } from "../../sdk/durable/request.ts";
import type { Host, Journal, NodeReply } from "../../sdk/host.ts";
import type { NodeLink } from "../node-link.ts";
import type { Execution } from "./execution.ts";
import { journalledHold } from "./holds.ts";
import { fromSaved, toSaved } from "./saved-value.ts";

// The texts that name operations are stored in journals, and compared on replay: never reword one.

/** The operations that exist for agents. */
export function journalOf(execution: Execution, host: Host): Journal {
  /** A wait counts from a journalled moment, so that no restart makes it longer. */
  async function deadline(what: string, ms: number): Promise<number> {
    await execution.perform(`start ${what}`, { kind: "send", service: "agent.record", args: {}, body: "{}" });
    return execution.now + ms;
  }

  return {
    hold: (what, take) => journalledHold(execution, host, what, take),

    async sleep(ms) {
      await execution.perform("sleep", { kind: "wait", wait: { until: await deadline("sleep", ms) } });
    },

    async step(name, work) {
      const run = async () => ({ value: toSaved(await work(), `the result of the step ${name}`) });
      return fromSaved((await execution.perform(`step ${name}`, { kind: "work", work: run })).value);
    },

    async callAgent(args, body) {
      const what = `${refKey(args.agent)}.${args.method}`;
      const { value } = await execution.perform(`call ${what}`, { kind: "send", service: "agent.send", args, body });
      return execution.perform(`await ${what}`, { kind: "wait", wait: { invocation: String(value) } });
    },

    async createWebhook(type) {
      const made = await execution.perform("create webhook", {
        kind: "send",
        service: "agent.webhook",
        args: { type },
      });
      const { webhook, url } = made.value as { webhook: string; url: string };
      return {
        url,
        async wait(options) {
          const ms = options?.timeout === undefined ? undefined : millisecondsOf("the timeout", options.timeout);
          const until = ms === undefined ? undefined : await deadline("timeout", ms);
          const { value } = await execution.perform("await webhook", { kind: "wait", wait: { webhook, until } });
          if (!value)
            throw new FtlError("deadline_exceeded", `the webhook was not called within ${formatDuration(ms ?? 0)}`);
          const { headers, base64 } = value as Payload;
          const bytes = Uint8Array.fromBase64(base64);
          const codec = host.codecs.for(type ?? { kind: "any" }, { http: true });
          return { headers, bytes, json: () => codec.parse(new TextDecoder().decode(bytes), "body") };
        },
      };
    },
  };
}

/** A request that an agent's code makes of the node. */
export function journalledRequest(
  execution: Execution,
  link: NodeLink,
  request: { service: string; args: unknown; body: string | undefined },
): Promise<NodeReply> {
  const { service, body } = request;
  const send = (what: string): Promise<NodeReply> => execution.perform(what, { kind: "send", ...request });
  const plain = (): Promise<NodeReply> => link.request(service, request.args, body);
  const argsOf = <Name extends keyof Requests>(_: Name): Requests[Name] => request.args as Requests[Name];
  switch (service) {
    case "publish":
      return send(`publish ${argsOf(service).topic}`);
    case "callAsync":
      return send(`callAsync ${refKey(argsOf(service).verb.ref)}`);
    case "fsm.send":
      return send(`send ${argsOf(service).fsm}`);
    case "fsm.get":
      return execution.perform(`get ${argsOf(service).fsm}`, { kind: "work", work: plain });
    case "agent.send": {
      const { agent, method, wait } = request.args as AgentRequests["agent.send"];
      const what = `${refKey(agent)}.${method}`;
      return wait ? execution.perform(`call ${what}`, { kind: "work", work: plain }) : send(`trigger ${what}`);
    }
    default:
      return plain();
  }
}
