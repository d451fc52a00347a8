import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { callArgs, durableClient } from "../durable-client.ts";

export default command({
  description: "Give up an async call or failed work. A try that is running is not interrupted",
  examples: ["ftl async cancel 019b3a52-7c1e-7000-8a55-2f1d0c9e4b77", "ftl async cancel 019b3a52-7c"],
  args: { ...callArgs, ...endpointArgs },
  async run(context) {
    const { id } = await (await durableClient(context)).cancelAsyncCall({ id: context.args.id });
    context.out.done(`Cancelled ${id}`, { id });
  },
});
