import { setDefaultProfile } from "../../internal/project/profile-edits.ts";
import { findProject } from "../../internal/project/project.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";

export default command({
  description: "Make a profile the default for everyone who uses the project",
  examples: ["ftl profile default dev"],
  args: { name: { type: "positional", description: "Profile to make the default" } },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    await setDefaultProfile(profiles, findProject(process.cwd()).root, args.name);
    out.done(`The default profile is now ${args.name}`, { name: args.name });
    const switched = profiles.switched();
    if (switched && switched !== args.name)
      out.warn(`this machine stays on ${switched} until ftl profile switch --reset`);
  },
});
