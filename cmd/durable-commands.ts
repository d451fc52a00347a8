import type { Group } from "./command.ts";

export const durableCommands: Group["commands"] = {};
