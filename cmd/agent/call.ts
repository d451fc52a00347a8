import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { UsageError } from "../flags.ts";
import { indentJson, requestJson } from "../json-text.ts";
import { agentClient, keyArg } from "./client.ts";

export default command({
  description: "Call a method of an agent and print its result",
  examples: [`ftl agent call orders.Cart.add ada '{sku: "mug", quantity: 2}'`, "ftl agent call orders.Cart.view ada"],
  args: {
    method: { type: "positional", description: "The method, as [MODULE.]AGENT.METHOD" },
    key: keyArg,
    arguments: { type: "positional", optional: true, description: "A JSON5 object by parameter name, or - for stdin" },
    async: { type: "boolean", description: "Store the invocation, print its id, and do not wait" },
    idempotencyKey: { type: "string", value: "KEY", description: "Makes a repeat of the call give the first result" },
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const [, agent, method] = /^((?:[^.]+\.)?[^.]+)\.([^.]+)$/.exec(args.method) ?? [];
    if (!method) throw new UsageError(`"${args.method}" does not name a method`, "write it as MODULE.AGENT.METHOD");
    const { key, idempotencyKey } = args;
    const request = {
      agent,
      method,
      key,
      args: await requestJson(args.arguments),
      trigger: args.async,
      idempotencyKey,
    };
    const { id, result } = await (await agentClient(context)).callAgent(request);
    if (id === undefined) out.print(indentJson(result || "null"));
    else out.result({ id }, () => id);
  },
});
