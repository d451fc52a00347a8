import type { Args } from "./command.ts";

export const presetArgs = {
  presets: { type: "list", value: "A,B", short: "P", description: "Presets to apply, in place of the profile's" },
} as const satisfies Args;
