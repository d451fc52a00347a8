import type { Group } from "./command.ts";

export const deployCommands: Group["commands"] = {
  deploy: () => import("./deploy/deploy.ts"),
  deployments: () => import("./deploy/deployments.ts"),
  rollback: () => import("./deploy/rollback.ts"),
  kill: () => import("./deploy/kill.ts"),
  integrity: {
    description: "Sign builds and check their signatures",
    commands: {
      keygen: () => import("./integrity/keygen.ts"),
      verify: () => import("./integrity/verify.ts"),
    },
  },
};
