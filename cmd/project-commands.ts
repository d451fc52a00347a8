import type { Group } from "./command.ts";

export const projectCommands: Group["commands"] = {
  init: () => import("./init.ts"),
  module: {
    description: "Add and inspect modules",
    commands: {
      new: () => import("./module/new.ts"),
    },
  },
};
