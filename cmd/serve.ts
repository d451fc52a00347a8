import { join } from "node:path";
import { noSettings, projectSettings } from "../internal/node/project-settings.ts";
import { findProjectRoot } from "../internal/project/project.ts";
import { command } from "./command.ts";
import { nodeArgs, runNode } from "./run-node.ts";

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
  },
  async run({ args, out, project }) {
    const root = findProjectRoot(process.cwd());
    await runNode({
      args,
      out,
      root,
      dataDir: args.dataDir ?? join(root ?? ".", ".ftl/data"),
      settings: root ? await projectSettings(await project()) : noSettings,
      async begin({ controller }) {
        await controller.resume();
        return undefined;
      },
    });
  },
});
