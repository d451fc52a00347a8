import { Failure } from "../../internal/base/failure.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { signIn } from "./sign-in.ts";
import { warnIfTokenUnused } from "./unused-token.ts";

export default command({
  description: "Sign in to a remote profile's cluster, in a browser on any device",
  examples: ["ftl profile login production"],
  args: {
    name: { type: "positional", optional: true, description: "Profile to sign in to, by default the active one" },
  },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const profile = args.name === undefined ? profiles.active() : profiles.read(args.name);
    if (profile.document.kind !== "remote")
      throw new Failure(`the profile ${profile.name} is local, and needs no login`);
    const url = await signIn(profile, profiles.env, out);
    out.done(`Signed in to ${url}`, { profile: profile.name, url });
    warnIfTokenUnused(profile, profiles.env, out);
  },
});
