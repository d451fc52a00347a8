import { findProjectRoot } from "../../internal/project/project.ts";
import type { Schema } from "../../schema/model.ts";
import { normalizeSchema } from "../../schema/normalize.ts";
import { AdminService } from "../../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { printSchema } from "../../schema/text/print.ts";
import { buildProject } from "../build-project.ts";
import { type Context, command } from "../command.ts";
import { connectNode, endpointArgs, NoNode } from "../connection.ts";
import { presetArgs } from "../preset-args.ts";

const args = { ...endpointArgs, ...presetArgs };

export default command({
  description: "Print the schema of what runs, or with no node running that of the source",
  examples: ["ftl schema", "ftl schema --json"],
  args,
  async run(context) {
    const schema = await runningSchema(context).catch((error: unknown) => {
      if (!(error instanceof NoNode) || context.args.endpoint || !findProjectRoot(process.cwd())) throw error;
      return sourceSchema(context);
    });
    context.out.result(schema, () => printSchema(schema));
  },
});

async function runningSchema(context: Context<typeof endpointArgs>): Promise<Schema> {
  const { json } = await (await connectNode(context)).client(AdminService).getSchema({});
  return JSON.parse(json);
}

async function sourceSchema(context: Context<typeof args>): Promise<Schema> {
  const { realm } = await context.project();
  const { modules } = await buildProject(context);
  return normalizeSchema({ realms: [{ name: realm, modules: modules.map(({ schema }) => schema) }] });
}
