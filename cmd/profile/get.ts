import { resolveProfile } from "../../internal/project/profile.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { outline, shownDocument } from "./display.ts";

export default command({
  description: "Check a profile and show its settings",
  examples: ["ftl profile get", "ftl profile get staging --json"],
  args: { name: { type: "positional", optional: true, description: "Profile to show, by default the active one" } },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const profile = args.name === undefined ? profiles.active() : profiles.read(args.name);
    const { name, kind } = resolveProfile(profile, profiles.env);
    const shown = { name, kind, ...shownDocument(profile, false) };
    out.result(shown, () => outline(shown).join("\n"));
  },
});
