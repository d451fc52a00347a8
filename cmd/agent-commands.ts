import type { Group } from "./command.ts";

export const agentCommands: Group["commands"] = {
  agent: {
    description: "Inspect, call and steer agents",
    commands: {
      list: () => import("./agent/list.ts"),
      get: () => import("./agent/get.ts"),
      call: () => import("./agent/call.ts"),
      cancel: () => import("./agent/cancel.ts"),
      delete: () => import("./agent/delete.ts"),
    },
  },
};
