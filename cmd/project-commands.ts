import type { Group } from "./command.ts";

export const projectCommands: Group["commands"] = {};
