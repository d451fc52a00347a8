import { providerFor } from "../../internal/settings/providers/for-profile.ts";
import { readAll } from "../../internal/settings/providers/provider.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { hidden, outline, revealArgs, shownDocument } from "./display.ts";

export default command({
  description: "Print a profile with its config and secrets",
  examples: ["ftl profile dump staging", "ftl profile dump staging --reveal --json"],
  args: {
    name: { type: "positional", optional: true, description: "Profile to print, by default the active one" },
    ...revealArgs,
  },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const profile = args.name === undefined ? profiles.active() : profiles.read(args.name);
    const secrets = await providerFor(profile, "secret", profiles.env);
    const dump = {
      profile: { name: profile.name, ...shownDocument(profile, args.reveal) },
      config: Object.fromEntries(await readAll(await providerFor(profile, "config", profiles.env))),
      secrets: Object.fromEntries(
        args.reveal ? await readAll(secrets) : (await secrets.keys()).map((key) => [key, hidden]),
      ),
    };
    out.result(dump, () => outline(dump).join("\n"));
  },
});
