import type { Group } from "./command.ts";

export const generateCommands: Group["commands"] = {};
