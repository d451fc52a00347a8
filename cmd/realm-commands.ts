import type { Group } from "./command.ts";

export const realmCommands: Group["commands"] = {
  realm: {
    description: "Call other projects' clusters, and let them call this one",
    commands: {
      add: () => import("./realm/add.ts"),
      update: () => import("./realm/update.ts"),
      list: () => import("./realm/list.ts"),
      remove: () => import("./realm/remove.ts"),
      grant: () => import("./realm/grant.ts"),
      grants: () => import("./realm/grants.ts"),
      revoke: () => import("./realm/revoke.ts"),
      import: () => import("./realm/import.ts"),
      proxy: () => import("./realm/proxy.ts"),
    },
  },
  callcontext: {
    description: "Choose the headers that follow a request",
    commands: {
      list: () => import("./callcontext/list.ts"),
      add: () => import("./callcontext/add.ts"),
      remove: () => import("./callcontext/remove.ts"),
    },
  },
};
