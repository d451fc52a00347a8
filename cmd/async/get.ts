import { parseExactJson } from "../../internal/project/files/json.ts";
import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { callArgs, durableClient, plain } from "../durable-client.ts";
import { labelled } from "../durable-text.ts";

export default command({
  description: "Show an async call or a failed message, with its request",
  examples: ["ftl async get 019b3a52-7c1e-7000-8a55-2f1d0c9e4b77", "ftl async get 0c9e4b77"],
  args: { ...callArgs, ...endpointArgs },
  async run(context) {
    const { call, request, requestId } = await (await durableClient(context)).getAsyncCall({ id: context.args.id });
    const value = { ...(call && plain(call)), requestId, request: parseExactJson(request || "null") };
    context.out.result(value, () =>
      labelled({
        id: call?.id,
        verb: call?.verb,
        origin: call?.origin,
        status: call?.status,
        failures: call?.failures,
        error: call?.error,
        callback: call?.callback,
        created: call?.createdAt,
        due: call?.dueAt,
        "request id": requestId,
        request,
      }),
    );
  },
});
