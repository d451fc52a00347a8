import { checkKey } from "../../internal/settings/setting-key.ts";
import { command } from "../command.ts";
import { readHidden } from "../hidden-input.ts";
import { keyArgs, openSettings } from "./open.ts";
import { storeValue } from "./store.ts";

export default command({
  description: "Set a secret, from a hidden prompt or stdin and never from the arguments",
  examples: ["ftl secret set orders.apiKey", "ftl secret set signingKey < key.pem"],
  args: { name: { ...keyArgs.name, surplus: "a secret's value comes from a hidden prompt or stdin, so leave it out" } },
  async run({ args, out }) {
    checkKey(args.name);
    const settings = await openSettings("secret", { args, out });
    await storeValue(settings, args.name, await readHidden(`the value of ${args.name}`, out), out);
  },
});
