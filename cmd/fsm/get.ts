import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, plain } from "../durable-client.ts";
import { labelled } from "../durable-text.ts";

export default command({
  description: "Show an instance of a state machine, and its history",
  examples: ["ftl fsm get orders.payment invoice-7"],
  args: {
    fsm: { type: "positional", description: "The machine, as MODULE.FSM" },
    key: { type: "positional", description: "The instance's key" },
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const { instance, history } = await (await durableClient(context)).getFsmInstance({ fsm: args.fsm, key: args.key });
    out.result({ ...(instance && plain(instance)), history: history.map(plain) }, () => {
      const { fsm, key, status, state, next, error } = instance ?? {};
      return `${labelled({ fsm, key, status, state, next, error })}\n\n`;
    });
    if (out.json) return;
    out.table(
      history,
      {
        SENT: (row) => row.at,
        STATE: (row) => row.state,
        STATUS: (row) => row.status,
        REQUEST: (row) => row.requestId,
      },
      "No transitions",
    );
  },
});
