import { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";

export default command({
  description: "List the versions that were deployed, newest first",
  examples: ["ftl deployments orders"],
  args: { module: { type: "positional", optional: true, description: "Only this module's" }, ...endpointArgs },
  async run(context) {
    const client = (await connectNode(context)).client(DeployService);
    const { deployments } = await client.listDeployments({ module: context.args.module });
    context.out.table(
      deployments.map(({ $typeName, ...deployment }) => deployment),
      {
        ID: (row) => row.id,
        MODULE: (row) => row.module,
        STATE: (row) => (row.active ? "active" : "replaced"),
        DEPLOYED: (row) => row.createdAt.replace(/\.\d+Z$/, "Z"),
        MANIFEST: (row) => row.manifest.slice(0, 12),
      },
      "Nothing has been deployed",
    );
  },
});
