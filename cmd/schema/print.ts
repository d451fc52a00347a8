import { printSchema } from "../../schema/text/print.ts";
import { command } from "../command.ts";
import { endpointArgs } from "../connection.ts";
import { presetArgs } from "../preset-args.ts";
import { currentSchema } from "./sources.ts";

export default command({
  description: "Print the schema of what runs, or with no local node running that of the source",
  examples: ["ftl schema", "ftl schema --json"],
  args: { ...endpointArgs, ...presetArgs },
  async run(context) {
    const schema = await currentSchema(context);
    context.out.result(schema, () => printSchema(schema));
  },
});
