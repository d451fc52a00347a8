import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { agentArgs, agentClient } from "./client.ts";

export default command({
  description: "Delete an idle agent's saved fields",
  examples: ["ftl agent delete orders.Cart ada"],
  args: { ...agentArgs, ...endpointArgs },
  async run(context) {
    const { agent, key = "" } = context.args;
    await (await agentClient(context)).deleteAgent({ agent, key });
    context.out.done(`Deleted ${agent} ${key}`.trimEnd());
  },
});
