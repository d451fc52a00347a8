import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient } from "../durable-client.ts";

export default command({
  description: "Forget a subscription that is no longer deployed, so that its events can be pruned",
  examples: ["ftl pubsub delete orders.mailing --yes"],
  args: {
    subscription: { type: "positional", description: "The subscription, as MODULE.SUBSCRIPTION" },
    ...endpointArgs,
  },
  async run(context) {
    const { subscription } = context.args;
    await context.out.confirm(`Give up the events that ${subscription} has not handled?`);
    await (await durableClient(context)).deleteSubscription({ subscription });
    context.out.done(`Deleted ${subscription}`);
  },
});
