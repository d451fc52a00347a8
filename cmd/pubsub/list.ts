import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, plain } from "../durable-client.ts";
import { brief } from "../durable-text.ts";

export default command({
  description: "List subscriptions, and how many events each has yet to handle",
  examples: ["ftl pubsub list"],
  args: endpointArgs,
  async run(context) {
    const { subscriptions } = await (await durableClient(context)).listSubscriptions({});
    context.out.table(
      subscriptions.map((row) => ({ ...plain(row), lag: Number(row.lag) })),
      {
        SUBSCRIPTION: (row) => row.name,
        TOPIC: (row) => row.topic,
        PARTITIONS: (row) => row.partitions,
        LAG: (row) => row.lag,
        STATUS: (row) => row.status,
        ERROR: (row) => brief(row.error),
      },
      "No subscriptions",
    );
  },
});
