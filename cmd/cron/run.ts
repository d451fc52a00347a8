import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { durableClient } from "../durable-client.ts";

export default command({
  description: "Fire a cron job now, in the background. Its schedule goes on afterwards",
  examples: ["ftl cron run orders.report"],
  args: { verb: { type: "positional", description: "The job, as MODULE.VERB or VERB" }, ...endpointArgs },
  async run(context) {
    const { verb } = await (await durableClient(context)).runCronJob({ verb: context.args.verb });
    context.out.done(`Fired ${verb}`, { verb });
  },
});
