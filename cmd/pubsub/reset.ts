import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, subscriptionArgs } from "../durable-client.ts";
import { UsageError } from "../flags.ts";

export default command({
  description: "Move a subscription's cursor, to replay events or to skip them",
  examples: ["ftl pubsub reset orders.mailing --beginning", "ftl pubsub reset orders.mailing --latest"],
  args: {
    ...subscriptionArgs,
    beginning: { type: "boolean", description: "Deliver again every event that is still kept" },
    latest: { type: "boolean", description: "Skip every event that is waiting" },
    ...endpointArgs,
  },
  async run(context) {
    const { subscription, topic, beginning, latest } = context.args;
    if (beginning === latest) throw new UsageError("say where the cursor goes", "pass either --beginning or --latest");
    const to = beginning ? "beginning" : "latest";
    const moved = await (await durableClient(context)).resetSubscription({ subscription, topic, to });
    // An older node answers with the lag alone.
    const value = { subscription: moved.subscription || subscription, topic: moved.topic, lag: Number(moved.lag) };
    const place = `the ${to}${value.topic && ` of ${value.topic}`}`;
    context.out.done(`Moved ${value.subscription} to ${place}; its lag is now ${value.lag}`, value);
  },
});
