import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { UsageError } from "../flags.ts";
import { agentArgs, agentClient } from "./client.ts";

export default command({
  description: "Cancel the invocation that an agent is running or suspended in",
  examples: ["ftl agent cancel orders.Checkout 7", "ftl agent cancel orders.Checkout 7 --all"],
  args: {
    ...agentArgs,
    id: {
      type: "string",
      value: "ID",
      description: "Cancel the invocation whose id is, starts or ends with this instead",
    },
    all: { type: "boolean", description: "Cancel those that wait behind it too" },
    ...endpointArgs,
  },
  async run(context) {
    const { agent, key, id, all } = context.args;
    if (all && id !== undefined) throw new UsageError("give --id or --all, not both");
    const { ids } = await (await agentClient(context)).cancelInvocations({ agent, key, id, all });
    context.out.result({ ids }, () => ids.map((cancelled) => `Cancelled ${cancelled}`).join("\n"));
  },
});
