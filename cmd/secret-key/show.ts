import { ownKey } from "../../internal/settings/sealed/keyring.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";

export default command({
  description: "Print your public key, making a key if you have none",
  examples: ["ftl secret key show"],
  async run({ args, out }) {
    const { public: publicKey } = await ownKey(openProfiles({ args, out }).env);
    out.result({ publicKey }, () => publicKey);
  },
});
