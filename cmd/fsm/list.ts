import type { FsmInstanceInfo } from "../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, limitArgs, listUpTo, plain } from "../durable-client.ts";
import { brief } from "../durable-text.ts";

export default command({
  description: "List the instances of state machines",
  examples: ["ftl fsm list", "ftl fsm list orders.payment --status failed"],
  args: {
    fsm: { type: "positional", optional: true, description: "Only this machine, as MODULE.FSM" },
    status: {
      type: "string",
      value: "STATUS",
      choices: ["running", "completed", "failed"],
      description: "Only instances with this status",
    },
    ...limitArgs,
    ...endpointArgs,
  },
  async run(context) {
    const { fsm, status } = context.args;
    const client = await durableClient(context);
    const rows = await listUpTo<FsmInstanceInfo>(context, async (limit, last) => {
      const after = last && `${last.fsm}/${last.key}`;
      const { instances, more } = await client.listFsmInstances({ fsm, status, limit, after });
      return { rows: instances, more };
    });
    context.out.table(
      rows.map(plain),
      {
        FSM: (row) => row.fsm,
        KEY: (row) => row.key,
        STATUS: (row) => row.status,
        STATE: (row) => row.state,
        NEXT: (row) => row.next,
        UPDATED: (row) => row.updatedAt,
        ERROR: (row) => brief(row.error),
      },
      "No instances",
    );
  },
});
