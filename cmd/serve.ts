import { join } from "node:path";
import { findProjectRoot } from "../internal/project/project.ts";
import { adminArgs } from "./admin-args.ts";
import { command } from "./command.ts";
import { publicKeyArgs, publicKeyPaths } from "./integrity/public-keys.ts";
import { nodeArgs } from "./node-args.ts";
import { runNode } from "./run-node.ts";

export default command({
  description: "Run a node that resumes what it held, and waits for deploys",
  examples: ["ftl serve --ingress-bind 0.0.0.0:8891 --data-dir /var/lib/ftl"],
  args: {
    dataDir: {
      type: "string",
      value: "DIR",
      env: "FTL_DATA_DIR",
      description: "Folder for its data; .ftl/data by default",
    },
    ...nodeArgs,
    ...adminArgs,
    ...publicKeyArgs,
  },
  async run({ args, out, project }) {
    const root = findProjectRoot(process.cwd());
    await runNode({
      args,
      out,
      project: root === undefined ? undefined : await project(),
      dataDir: args.dataDir ?? join(root ?? ".", ".ftl/data"),
      trace: args.trace ?? "spans",
      publicKeys: publicKeyPaths(args),
      async begin({ controller }) {
        await controller.follow();
        return undefined;
      },
    });
  },
});
