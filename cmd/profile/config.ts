import { Failure } from "../../internal/base/failure.ts";
import { setFormat } from "../../internal/project/profile-edits.ts";
import { storeLogin } from "../../internal/project/remote.ts";
import { command } from "../command.ts";
import { UsageError } from "../flags.ts";
import { readHidden } from "../hidden-input.ts";
import { openProfiles } from "../project-context.ts";
import { warnIfTokenUnused } from "./unused-token.ts";

export default command({
  description: "Change a profile's default output, or your token for it",
  examples: ["ftl profile config ci set-format json", "ftl profile config prod set-token < token.txt"],
  args: {
    name: { type: "positional", description: "Profile to change" },
    action: { type: "positional", description: "set-format, or set-token, which reads a hidden prompt or stdin" },
    format: { type: "positional", optional: true, description: "json or text, for set-format" },
  },
  async run({ args, out }) {
    const { name, action, format } = args;
    const profiles = openProfiles({ args, out });
    const profile = profiles.read(name);
    if (action === "set-format" && (format === "json" || format === "text")) {
      await setFormat(profile, format);
      out.done(`The profile ${name} now prints ${format}`, { name, format });
    } else if (action === "set-token" && format === undefined) {
      if (profile.document.kind !== "remote") throw new Failure(`${name} is a local profile, which takes no token`);
      storeLogin(profile, profiles.env, { token: await readHidden("the token", out) });
      out.done(`Stored your token for ${name}`, { name });
      warnIfTokenUnused(profile, profiles.env, out);
    } else throw new UsageError("expected set-format json, set-format text, or set-token with nothing after it");
  },
});
