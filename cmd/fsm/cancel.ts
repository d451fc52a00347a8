import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, instanceArgs, plain } from "../durable-client.ts";

export default command({
  description: "End a running instance as failed, giving up a transition that waits",
  examples: ["ftl fsm cancel orders.payment invoice-7"],
  args: { ...instanceArgs, ...endpointArgs },
  async run(context) {
    const { fsm, key } = context.args;
    const { instance } = await (await durableClient(context)).cancelFsmInstance({ fsm, key });
    context.out.done(`Cancelled ${instance?.fsm} ${JSON.stringify(key)}`, instance && plain(instance));
  },
});
