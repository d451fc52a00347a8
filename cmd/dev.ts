import { rmSync } from "node:fs";
import { join, resolve } from "node:path";
import { Failure } from "../internal/base/failure.ts";
import { clusterSigns, markRelease } from "../internal/controller/cluster-signs.ts";
import { startDevLoop } from "../internal/node/dev-loop.ts";
import { adminArgs } from "./admin-args.ts";
import { command } from "./command.ts";
import { devStatus } from "./dev-status.ts";
import { nodeArgs } from "./node-args.ts";
import { presetArgs } from "./preset-args.ts";
import { openProject } from "./project-context.ts";
import { refuseSecondNode, runNode } from "./run-node.ts";

export default command({
  description: "Run the project, and redeploy what each save affects",
  examples: ["ftl dev", "ftl dev ./shop --ingress-bind 127.0.0.1:3000"],
  args: {
    dir: { type: "positional", optional: true, description: "A folder in the project" },
    recreate: { type: "boolean", description: "Clear the local data first" },
    ...presetArgs,
    ...nodeArgs,
    ...adminArgs,
  },
  async run({ args, out }) {
    const project = await openProject(resolve(args.dir ?? "."), args, out);
    const { root } = project;
    const dataDir = join(root, ".ftl/data");
    refuseSecondNode(root);
    if (args.recreate) {
      if (args.database)
        throw new Failure("--recreate clears only local data", "drop the PostgreSQL database yourself");
      rmSync(dataDir, { recursive: true, force: true });
    }
    const signs = args.database !== undefined && (await clusterSigns(args.database));
    if (signs) await out.confirm(`This looks like a cluster: ${signs}. Replace what it runs with this working tree?`);
    const status = devStatus(out);
    await runNode({
      args,
      out,
      project,
      dataDir,
      dev: true,
      publicKeys: [],
      trace: args.trace ?? "bodies",
      wrapLog: status.wrapLog,
      async begin(node) {
        if (signs) await markRelease(node.store.records, "dev");
        return startDevLoop({ project, presets: args.presets, node, ...status.follow(node, node.log) });
      },
    });
  },
});
