import type { SettingKind } from "../internal/settings/setting-key.ts";
import type { Command, Entry, Group } from "./command.ts";

export const projectCommands: Group["commands"] = {
  init: () => import("./init.ts"),
  module: {
    description: "Add and inspect modules",
    commands: {
      new: () => import("./module/new.ts"),
      get: () => import("./module/get.ts"),
    },
  },
  profile: {
    description: "Manage the environments that a project runs in",
    commands: {
      new: () => import("./profile/new.ts"),
      list: () => import("./profile/list.ts"),
      get: () => import("./profile/get.ts"),
      default: () => import("./profile/default.ts"),
      switch: () => import("./profile/switch.ts"),
      clone: () => import("./profile/clone.ts"),
      diff: () => import("./profile/diff.ts"),
      dump: () => import("./profile/dump.ts"),
      delete: () => import("./profile/delete.ts"),
      config: () => import("./profile/config.ts"),
      login: () => import("./profile/login.ts"),
      token: () => import("./profile/token.ts"),
    },
  },
  config: {
    description: "Manage a profile's config values",
    commands: { set: () => import("./settings/set-config.ts"), ...settingCommands("config") },
  },
  secret: {
    description: "Manage a profile's secrets",
    commands: {
      set: () => import("./settings/set-secret.ts"),
      ...settingCommands("secret"),
      key: {
        description: "Manage who can read a profile's inline secrets",
        commands: {
          show: () => import("./secret-key/show.ts"),
          export: () => import("./secret-key/export.ts"),
          list: () => import("./secret-key/list.ts"),
          add: () => import("./secret-key/add.ts"),
          remove: () => import("./secret-key/remove.ts"),
          rotate: () => import("./secret-key/rotate.ts"),
          reseal: () => import("./secret-key/reseal.ts"),
        },
      },
    },
  },
};

function settingCommands(kind: SettingKind): Group["commands"] {
  const ofKind =
    (load: () => Promise<{ default: (kind: SettingKind) => Command }>): Entry =>
    async () => ({ default: (await load()).default(kind) });
  return {
    get: ofKind(() => import("./settings/get.ts")),
    list: ofKind(() => import("./settings/list.ts")),
    unset: ofKind(() => import("./settings/unset.ts")),
    import: ofKind(() => import("./settings/import.ts")),
    export: ofKind(() => import("./settings/export.ts")),
  };
}
