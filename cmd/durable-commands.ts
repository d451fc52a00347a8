import type { Group } from "./command.ts";

export const durableCommands: Group["commands"] = {
  pubsub: {
    description: "Inspect and move subscriptions",
    commands: {
      list: () => import("./pubsub/list.ts"),
      reset: () => import("./pubsub/reset.ts"),
      delete: () => import("./pubsub/delete.ts"),
    },
  },
  async: {
    description: "Inspect async calls, and settle failed work",
    commands: {
      list: () => import("./async/list.ts"),
      get: () => import("./async/get.ts"),
      retry: () => import("./async/retry.ts"),
      cancel: () => import("./async/cancel.ts"),
    },
  },
  fsm: {
    description: "Inspect and repair the instances of state machines",
    commands: {
      list: () => import("./fsm/list.ts"),
      get: () => import("./fsm/get.ts"),
      move: () => import("./fsm/move.ts"),
      cancel: () => import("./fsm/cancel.ts"),
    },
  },
  cron: {
    description: "Inspect and fire cron jobs",
    commands: {
      list: () => import("./cron/list.ts"),
      run: () => import("./cron/run.ts"),
    },
  },
  backup: () => import("./backup.ts"),
  restore: () => import("./restore.ts"),
};
