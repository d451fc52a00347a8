import { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { UsageError } from "../flags.ts";
import { forceArgs, reportChange } from "./change.ts";

export default command({
  description: "Deploy the previous version of modules again. Database migrations stay applied",
  examples: ["ftl rollback orders mail", "ftl rollback orders --to orders-3fa9c01b72"],
  args: {
    module: { type: "rest", description: "Modules to roll back together" },
    to: { type: "list", value: "ID,…", description: "Deployments from ftl deployments, instead of the previous ones" },
    ...forceArgs,
    ...endpointArgs,
  },
  async run(context) {
    const { args, out } = context;
    if (args.module.length === 0)
      throw new UsageError("name the modules to roll back", "ftl deployments shows what changed last");
    const client = (await connectNode(context)).client(DeployService);
    const request = { modules: args.module, to: args.to, force: args.force };
    reportChange(out, await out.progress("Rolling back", () => client.rollback(request)), { rolledBack: true });
  },
});
