import type { Group } from "./command.ts";

export const buildCommands: Group["commands"] = {
  build: () => import("./build.ts"),
  db: {
    description: "Work with the databases of modules",
    commands: {
      new: () => import("./db/new.ts"),
      migrate: () => import("./db/migrate.ts"),
      shell: () => import("./db/shell.ts"),
      reset: () => import("./db/reset.ts"),
    },
  },
};
