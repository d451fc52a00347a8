import { type DeploymentInfo, DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { command } from "../command.ts";
import { connectNode, endpointArgs } from "../connection.ts";

export default command({
  description: "List the versions that were deployed, newest first",
  examples: ["ftl deployments orders"],
  args: { module: { type: "positional", optional: true, description: "Only this module's" }, ...endpointArgs },
  async run(context) {
    const client = (await connectNode(context)).client(DeployService);
    const { deployments } = await client.listDeployments({ module: context.args.module, withNeeds: true });
    context.out.table(
      deployments.map(({ $typeName, ...deployment }) => deployment),
      {
        ID: (row) => row.id,
        MODULE: (row) => row.module,
        STATE: (row) => (row.active ? "active" : row.pinned ? "in use" : "replaced"),
        DEPLOYED: (row) => row.createdAt.replace(/\.\d+Z$/, "Z"),
        MANIFEST: (row) => row.manifest.slice(0, 12),
        ...(deployments.some(({ signedBy }) => signedBy.length > 0) && {
          "SIGNED BY": (row: Pick<DeploymentInfo, "signedBy">) => row.signedBy.join(", ") || undefined,
        }),
      },
      "Nothing has been deployed",
    );
    if (!context.out.json) for (const line of neededKeys(deployments)) context.out.note(line);
  },
});

/** Any one of a version's keys will do, so a choice is left out where one of its keys is needed anyway. */
function neededKeys(deployments: DeploymentInfo[]): string[] {
  const needed = deployments.filter(({ active, pinned, signedBy }) => (active || pinned) && signedBy.length > 0);
  const sole = needed.flatMap(({ signedBy }) => (signedBy.length === 1 ? signedBy : []));
  const deciding = needed.filter(({ signedBy }) => signedBy.length === 1 || !signedBy.some((id) => sole.includes(id)));
  return [...Map.groupBy(deciding, ({ signedBy }) => signedBy.join(" or "))].map(([keys, users]) => {
    const names = users.map(({ id, active }) => (active ? id : `${id} (unfinished invocations)`));
    return `The key ${keys} is needed by ${names.join(", ")}`;
  });
}
