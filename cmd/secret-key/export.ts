import { ownKey, readKeyring } from "../../internal/settings/sealed/keyring.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";

export default command({
  description: "Print your private key, for FTL_SECRET_KEY or a backup",
  examples: ["ftl secret key export | gh secret set FTL_SECRET_KEY"],
  async run({ args, out }) {
    const { env } = openProfiles({ args, out });
    await ownKey(env);
    // After a rotation, other projects still need the older keys.
    const privateKey = (await readKeyring(env)).map((pair) => pair.private).join(",");
    out.result({ privateKey }, () => privateKey);
  },
});
