import { Failure } from "../../internal/base/failure.ts";
import { deleteProfile, switchProfile } from "../../internal/project/profile-edits.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";

export default command({
  description: "Delete a profile with its inline config and secrets, and its token",
  examples: ["ftl profile delete staging --yes"],
  args: { name: { type: "positional", description: "Profile to delete" } },
  async run({ args, out }) {
    const { name } = args;
    const profiles = openProfiles({ args, out });
    const place = profiles.locate(name);
    if (name === profiles.project?.defaultProfile) {
      throw new Failure(
        `${name} is the project's default profile`,
        "choose another first, with ftl profile default NAME",
      );
    }
    await out.confirm(`Delete the profile ${name} and all in ${place.label}?`);
    await deleteProfile(place, profiles.env);
    if (profiles.switched() === name) switchProfile(profiles, undefined);
    out.done(`Deleted the profile ${name}`, { name });
  },
});
