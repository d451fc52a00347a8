import type { Group } from "./command.ts";

export const timelineCommands: Group["commands"] = {};
