import type { ProfilePlace } from "../../project/stored-profile.ts";
import type { Provider } from "./provider.ts";
import { ValueFile } from "./value-file.ts";

export function inlineConfig(place: ProfilePlace): Provider {
  const file = new ValueFile(place, "config.json");
  return {
    keys: async () => file.keys(),
    get: async (key) => file.get(key),
    update: (values) => file.change(async () => ({ values })),
  };
}
