import type { Group } from "./command.ts";

export const buildCommands: Group["commands"] = {
  build: () => import("./build.ts"),
};
