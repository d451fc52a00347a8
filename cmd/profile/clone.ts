import { Failure } from "../../internal/base/failure.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { cloneProfile, copyValues } from "../../internal/settings/clone.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { namesProvider, providerArgs, providersFrom } from "./provider-args.ts";

export default command({
  description: "Copy a profile to a new one, or its config and secrets into one that exists",
  examples: ["ftl profile clone default staging", "ftl profile clone default team --secrets 1password --vault Shop"],
  args: {
    from: { type: "positional", description: "Profile to copy" },
    to: { type: "positional", description: "Profile to make or fill" },
    ...providerArgs,
  },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const { env } = profiles;
    const from = profiles.read(args.from);
    if (args.from === args.to) throw new Failure(`${args.from} cannot be cloned to itself`);
    if (!profiles.find(args.to)) {
      const place = profiles.place(args.to, args.global || !profiles.project);
      const providers = providersFrom(args, profileFields(from, env, ["providers"]).providers);
      await out.progress("Copying", () => cloneProfile(from, place, providers, env));
    } else if (namesProvider(args) || args.global) {
      throw new Failure(`the profile ${args.to} already exists`, "leave out the flags to copy the values into it");
    } else {
      const approve = (replaced: string[]) => out.confirm(`Replace ${replaced.join(", ")} in ${args.to}?`);
      await copyValues(from, profiles.read(args.to), env, approve);
    }
    out.done(`Copied ${args.from} to ${args.to}`, { from: args.from, to: args.to });
  },
});
