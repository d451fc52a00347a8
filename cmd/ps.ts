import { AdminService } from "../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { command } from "./command.ts";
import { connectNode, endpointArgs } from "./connection.ts";

export default command({
  description: "List the modules that run",
  examples: ["ftl ps"],
  args: endpointArgs,
  async run(context) {
    const { modules } = await (await connectNode(context)).client(AdminService).getStatus({});
    const rows = modules.map(({ $typeName, name, ...rest }) => ({ module: name, ...rest }));
    context.out.table(
      rows,
      {
        MODULE: (row) => row.module,
        STATE: (row) => row.state,
        DEPLOYMENT: (row) => row.deployment || undefined,
        PID: (row) => row.pid,
        RESTARTS: (row) => row.restarts,
        VERBS: (row) => row.verbs.join(", ") || undefined,
      },
      "No modules run",
    );
    for (const { module, error } of rows) if (error) context.out.warn(`the runner of ${module} ${error}`);
  },
});
