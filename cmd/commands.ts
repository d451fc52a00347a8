import { agentCommands } from "./agent-commands.ts";
import { buildCommands } from "./build-commands.ts";
import type { Group } from "./command.ts";
import { deployCommands } from "./deploy-commands.ts";
import { durableCommands } from "./durable-commands.ts";
import { generateCommands } from "./generate-commands.ts";
import { projectCommands } from "./project-commands.ts";
import { realmCommands } from "./realm-commands.ts";
import { timelineCommands } from "./timeline-commands.ts";
import { toolCommands } from "./tool-commands.ts";

export const commands: Group = {
  description: "FTL turns typed functions into a running backend.",
  commands: {
    dev: () => import("./dev.ts"),
    call: () => import("./call.ts"),
    ps: () => import("./ps.ts"),
    schema: {
      description: "Print and compare schemas, and generate from them",
      bare: () => import("./schema/print.ts"),
      commands: { diff: () => import("./schema/diff.ts"), ...generateCommands },
    },
    serve: () => import("./serve.ts"),
    ...buildCommands,
    ...deployCommands,
    ...projectCommands,
    ...durableCommands,
    ...agentCommands,
    ...realmCommands,
    ...timelineCommands,
    ...toolCommands,
  },
};
