import type { Group } from "./command.ts";

export const toolCommands: Group["commands"] = {};
