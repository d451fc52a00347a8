import type { Group } from "./command.ts";

export const realmCommands: Group["commands"] = {};
