import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { callPages, durableClient, limitArgs, listUpTo, plain } from "../durable-client.ts";
import { brief } from "../durable-text.ts";
import { UsageError } from "../flags.ts";

export default command({
  description: "List unfinished async calls, and failed work of every kind",
  examples: ["ftl async list", "ftl async list --failed"],
  args: {
    failed: { type: "boolean", description: "Only work that has failed and waits to be retried or cancelled" },
    all: { type: "boolean", description: "Finished calls too" },
    ...limitArgs,
    ...endpointArgs,
  },
  async run(context) {
    const { failed, all } = context.args;
    if (failed && all) throw new UsageError("--failed and --all exclude each other");
    const filter = failed ? "failed" : all ? "all" : "unfinished";
    const rows = await listUpTo(context, callPages(await durableClient(context), filter));
    context.out.table(
      rows.map(plain),
      {
        ID: (row) => row.id,
        VERB: (row) => row.verb,
        ORIGIN: (row) => row.origin,
        STATUS: (row) => row.status,
        FAILURES: (row) => row.failures,
        DUE: (row) => row.dueAt,
        ERROR: (row) => brief(row.error),
      },
      failed ? "Nothing has failed" : all ? "No async calls" : "No unfinished async calls",
    );
    const [first] = rows;
    if (first && !context.out.json) context.out.note(`The end of an id is enough: ftl async get ${first.id.slice(-8)}`);
  },
});
