import { refKey } from "../../../schema/model.ts";
import type { AgentMethodClient } from "../api/agents.ts";
import { addHeaders } from "../context.ts";
import type { Host } from "../host.ts";
import { writeArguments, writeIdentity } from "./arguments.ts";
import type { AgentRequests } from "./protocol.ts";

/** Looks nothing up until a method is called: a client may be made while the bundle still loads. */
export function clientOf(host: Host, agentClass: object, identity: unknown[]): object {
  return new Proxy(
    {},
    {
      // Without `then`, a client can be returned from an async function.
      get: (_, name) =>
        typeof name === "string" && name !== "then" ? methodClient(host, agentClass, identity, name) : undefined,
    },
  );
}

function methodClient(
  host: Host,
  agentClass: object,
  identity: unknown[],
  name: string,
): AgentMethodClient<unknown[], unknown> {
  function prepare(values: unknown[], delivery: Pick<AgentRequests["agent.send"], "wait" | "at">) {
    const { ref, decl } = host.agentOf(agentClass);
    const method = decl.methods.find((candidate) => candidate.name === name);
    if (!method) throw new TypeError(`${refKey(ref)} has no public method ${name}`);
    const args = { agent: ref, method: name, identity: writeIdentity(host.codecs, decl.params, identity), ...delivery };
    const body = writeArguments(host.codecs, method.params, values);
    return { args, body, response: method.response, inLine: !method.readOnly && !decl.phantom };
  }

  async function call(...values: unknown[]): Promise<unknown> {
    const { args, body, response, inLine } = prepare(values, { wait: true });
    const journal = inLine ? host.journal() : undefined;
    const reply = await (journal ? journal.callAgent(args, body) : host.request("agent.send", args, body));
    const invocation = host.invocation();
    if (invocation && reply.headers) addHeaders(invocation, reply.headers);
    return host.codecs.for(response).parse(reply.body, "response");
  }

  async function send(values: unknown[], at?: number): Promise<string> {
    const { args, body } = prepare(values, { wait: false, at });
    return String((await host.request("agent.send", args, body)).value);
  }

  return Object.assign(call, {
    trigger: (...values: unknown[]) => send(values),
    async schedule(at: Date, ...values: unknown[]) {
      if (!(at instanceof Date && Number.isFinite(at.getTime()))) {
        throw new TypeError("the first argument of schedule is not a valid Date");
      }
      return send(values, Math.max(at.getTime(), 0));
    },
  });
}
