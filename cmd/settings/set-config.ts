import { checkKey } from "../../internal/settings/setting-key.ts";
import { command } from "../command.ts";
import { keyArgs, openSettings } from "./open.ts";
import { storeValue } from "./store.ts";

export default command({
  description: "Set a config value",
  examples: ["ftl config set orders.currency USD", "ftl config set limits '{perOrder: 10}' --profile staging"],
  args: { ...keyArgs, value: { type: "positional", description: "Text, or JSON5 for any other type than a string" } },
  async run({ args, out }) {
    checkKey(args.name);
    await storeValue(await openSettings("config", { args, out }), args.name, args.value, out);
  },
});
