import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, instanceArgs, plain } from "../durable-client.ts";
import { instanceStatus, labelled } from "../durable-text.ts";

export default command({
  description: "Show an instance of a state machine, and its history",
  examples: ["ftl fsm get orders.payment invoice-7"],
  args: {
    ...instanceArgs,
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    const { instance, history } = await (await durableClient(context)).getFsmInstance({ fsm: args.fsm, key: args.key });
    out.result({ ...(instance && plain(instance)), history: history.map(plain) }, () => {
      const { fsm, key, state, next, error } = instance ?? {};
      const status = instance && instanceStatus(instance);
      return `${labelled({ fsm, key, status, state, next, error })}\n\n`;
    });
    if (out.json) return;
    out.table(
      history,
      {
        SENT: (row) => row.at,
        STATE: (row) => row.state,
        STATUS: (row) => row.status,
        REQUEST: (row) => row.requestId || undefined,
      },
      "No transitions",
    );
  },
});
