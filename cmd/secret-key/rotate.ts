import { Failure } from "../../internal/base/failure.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { InlineSecrets } from "../../internal/settings/providers/inline-secrets.ts";
import { readKeyring, renewKey } from "../../internal/settings/sealed/keyring.ts";
import { replaceOwnKey } from "../../internal/settings/sealed/readers.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { resealedText } from "./readers.ts";

export default command({
  description: "Make a new key, and put it in the place of yours in every profile that you can read",
  examples: ["ftl secret key rotate"],
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const { env } = profiles;
    const keyring = await readKeyring(env);
    const readable = profiles
      .names()
      .map((name) => profiles.read(name))
      .filter((profile) => profileFields(profile, env, ["providers"]).providers.secrets === "inline")
      .map((profile) => new InlineSecrets(profile, env))
      .filter((secrets) => keyring.some((pair) => secrets.readers().has(pair.public)));
    if (readable.length === 0) throw new Failure("no profile here has your key among its readers");
    const next = await renewKey(env);
    const lines = [`Your key is now ${next.public}`];
    for (const secrets of readable) {
      const result = await out.progress("Sealing", () => replaceOwnKey(secrets, next));
      lines.push(`${secrets.place.name}: ${resealedText(result, out)}`);
    }
    out.done(lines.join("\n  "), { publicKey: next.public, profiles: readable.map(({ place }) => place.name) });
  },
});
