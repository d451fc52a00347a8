import { Failure } from "../../internal/base/failure.ts";
import { remoteTarget } from "../../internal/client/remote-target.ts";
import { command } from "../command.ts";
import { openProfile } from "../project-context.ts";

export default command({
  description: "Print the bearer token of the active remote profile, for the console or another client",
  examples: ["ftl profile token --profile production"],
  async run({ args, out }) {
    const { profile, profiles } = openProfile({ args, out });
    if (profile.document.kind !== "remote") throw new Failure(`the profile ${profile.name} is local, and has no token`);
    const { token, hints } = await remoteTarget(profile, profiles.env);
    if (token === undefined) throw new Failure(`the profile ${profile.name} has no token`, hints.refused);
    out.result({ token }, () => token);
  },
});
