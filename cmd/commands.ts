import { buildCommands } from "./build-commands.ts";
import type { Group } from "./command.ts";
import { durableCommands } from "./durable-commands.ts";
import { projectCommands } from "./project-commands.ts";

export const commands: Group = {
  description: "FTL turns typed functions into a running backend.",
  commands: {
    dev: () => import("./dev.ts"),
    call: () => import("./call.ts"),
    ps: () => import("./ps.ts"),
    schema: () => import("./schema.ts"),
    serve: () => import("./serve.ts"),
    ...buildCommands,
    ...projectCommands,
    ...durableCommands,
  },
};
