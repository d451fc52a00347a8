import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient } from "../durable-client.ts";
import { UsageError } from "../flags.ts";

export default command({
  description: "Move a subscription's cursor, to replay events or to skip them",
  examples: ["ftl pubsub reset orders.mailing --beginning", "ftl pubsub reset orders.mailing --latest"],
  args: {
    subscription: { type: "positional", description: "The subscription, as MODULE.SUBSCRIPTION" },
    beginning: { type: "boolean", description: "Deliver again every event that is still kept" },
    latest: { type: "boolean", description: "Skip every event that is waiting" },
    ...endpointArgs,
  },
  async run(context) {
    const { subscription, beginning, latest } = context.args;
    if (beginning === latest) throw new UsageError("say where the cursor goes", "pass either --beginning or --latest");
    const to = beginning ? "beginning" : "latest";
    const lag = Number((await (await durableClient(context)).resetSubscription({ subscription, to })).lag);
    context.out.done(`Moved ${subscription} to the ${to}; its lag is now ${lag}`, { subscription, lag });
  },
});
