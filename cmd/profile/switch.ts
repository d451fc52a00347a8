import { switchProfile } from "../../internal/project/profile-edits.ts";
import { command } from "../command.ts";
import { UsageError } from "../flags.ts";
import { openProfiles } from "../project-context.ts";

export default command({
  description: "Make a profile the active one on this machine",
  examples: ["ftl profile switch staging", "ftl profile switch --reset"],
  args: {
    name: { type: "positional", optional: true, description: "Profile to switch to" },
    reset: { type: "boolean", description: "Follow the project's default again" },
  },
  async run({ args, out }) {
    if ((args.name === undefined) !== args.reset) throw new UsageError("give either a profile's name or --reset");
    const profiles = openProfiles({ args, out });
    switchProfile(profiles, args.name);
    const name = args.name ?? profiles.project?.defaultProfile ?? "default";
    out.done(`Switched to ${name}`, { name });
    const { FTL_PROFILE } = profiles.env;
    if (FTL_PROFILE && FTL_PROFILE !== name) out.warn(`FTL_PROFILE is ${FTL_PROFILE}, and wins while it is set`);
  },
});
