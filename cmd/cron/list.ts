import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient, plain } from "../durable-client.ts";
import { brief } from "../durable-text.ts";

export default command({
  description: "List cron jobs, and when each runs next",
  examples: ["ftl cron list"],
  args: endpointArgs,
  async run(context) {
    const { jobs } = await (await durableClient(context)).listCronJobs({});
    context.out.table(
      jobs.map(plain),
      {
        VERB: (row) => row.verb,
        SCHEDULE: (row) => row.schedule,
        STATUS: (row) => row.status,
        NEXT: (row) => row.nextRunAt,
        LAST: (row) => row.lastRunAt,
        ERROR: (row) => brief(row.error),
      },
      "No cron jobs",
    );
  },
});
