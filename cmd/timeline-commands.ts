import type { Group } from "./command.ts";

export const timelineCommands: Group["commands"] = {
  logs: () => import("./timeline/logs.ts"),
  trace: () => import("./timeline/trace.ts"),
  replay: () => import("./timeline/replay.ts"),
  bench: () => import("./timeline/bench.ts"),
};
