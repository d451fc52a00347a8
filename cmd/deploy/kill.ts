import { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";
import { forceArgs, reportChange } from "./change.ts";

export default command({
  description: "Stop a module. Its stored work stays, and ftl rollback starts it again",
  examples: ["ftl kill mail"],
  args: { module: { type: "positional", description: "Module to stop" }, ...forceArgs, ...endpointArgs },
  async run(context) {
    const { module, force } = context.args;
    reportChange(context.out, await (await connectNode(context)).client(DeployService).kill({ module, force }));
  },
});
