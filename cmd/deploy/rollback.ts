import { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { forceArgs, reportChange } from "./change.ts";

export default command({
  description: "Deploy a module's previous version again",
  examples: ["ftl rollback orders", "ftl rollback orders --to orders-3fa9c01b72"],
  args: {
    module: { type: "positional", description: "Module to roll back" },
    to: { type: "string", value: "ID", description: "A deployment from ftl deployments, instead of the previous one" },
    ...forceArgs,
    ...endpointArgs,
  },
  async run(context) {
    const { module, to, force } = context.args;
    const client = (await connectNode(context)).client(DeployService);
    reportChange(context.out, await context.out.progress("Rolling back", () => client.rollback({ module, to, force })));
  },
});
