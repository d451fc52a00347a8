import type { AgentInfo } from "../../schema/proto/xyz/block/ftl/v1/agent_pb.ts";
import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { limitArgs, listUpTo, plain } from "../durable-client.ts";
import { agentClient } from "./client.ts";

export default command({
  description: "List agents",
  examples: ["ftl agent list", "ftl agent list orders.Cart"],
  args: {
    agent: { type: "positional", optional: true, description: "Only this class, as [MODULE.]AGENT" },
    ...limitArgs,
    ...endpointArgs,
  },
  async run(context) {
    const client = await agentClient(context);
    const rows = await listUpTo<AgentInfo>(context, async (limit, last) => {
      const after = last && `${last.agent}/${last.key}`;
      const { agents, more } = await client.listAgents({ agent: context.args.agent, limit, after });
      return { rows: agents, more };
    });
    context.out.table(
      rows.map(plain),
      {
        AGENT: (row) => row.agent,
        KEY: (row) => row.key,
        STATUS: (row) => row.status,
        UNFINISHED: (row) => row.pending,
        UPDATED: (row) => row.updatedAt,
      },
      "No agents",
    );
  },
});
