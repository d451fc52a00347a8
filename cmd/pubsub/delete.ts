import { rowsToDelete } from "../../internal/durable/admin/choose-subscription.ts";
import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, subscriptionArgs } from "../durable-client.ts";

export default command({
  description: "Forget a subscription that is no longer deployed, so that its events can be pruned",
  examples: ["ftl pubsub delete orders.mailing --yes", "ftl pubsub delete mailing --topic orders.oldInvoices"],
  args: {
    ...subscriptionArgs,
    ...endpointArgs,
  },
  async run(context) {
    const client = await durableClient(context);
    const { name, rows } = rowsToDelete((await client.listSubscriptions({})).subscriptions, context.args);
    const events = rows.map(({ lag, topic }) => `${lag} event(s) of ${topic}`).join(" and ");
    await context.out.confirm(`Give up the ${events} that ${name} has not handled?`);
    await client.deleteSubscription({ subscription: name, topic: context.args.topic });
    context.out.done(`Deleted ${name} from ${rows.map(({ topic }) => topic).join(" and ")}`);
  },
});
