import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, instancePages, limitArgs, listUpTo, plain } from "../durable-client.ts";
import { brief, instanceStatus } from "../durable-text.ts";

export default command({
  description: "List the instances of state machines",
  examples: ["ftl fsm list", "ftl fsm list orders.payment --status failed"],
  args: {
    fsm: { type: "positional", optional: true, description: "Only this machine, as MODULE.FSM or FSM" },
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
    const rows = await listUpTo(context, instancePages(await durableClient(context), { fsm, status }));
    context.out.table(
      rows.map(plain),
      {
        FSM: (row) => row.fsm,
        KEY: (row) => row.key,
        STATUS: instanceStatus,
        STATE: (row) => row.state,
        NEXT: (row) => row.next,
        UPDATED: (row) => row.updatedAt,
        ERROR: (row) => brief(row.error),
      },
      "No instances",
    );
  },
});
