import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { callArgs, durableClient } from "../durable-client.ts";

export default command({
  description: "Run failed work again with fresh attempts, or a waiting call now",
  examples: ["ftl async retry 019b3a52-7c1e-7000-8a55-2f1d0c9e4b77", "ftl async retry 019b3a52-7c"],
  args: { ...callArgs, ...endpointArgs },
  async run(context) {
    const { id } = await (await durableClient(context)).retryAsyncCall({ id: context.args.id });
    context.out.done(`Retrying ${id}`, { id });
  },
});
