import { join } from "node:path";
import { Failure } from "../../internal/base/failure.ts";
import { createProfile } from "../../internal/project/profile-edits.ts";
import { localProfile } from "../../internal/project/profile-file.ts";
import { storeLogin } from "../../internal/project/remote.ts";
import { type Args, command, type Values } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { namesProvider, providerArgs, providersFrom } from "./provider-args.ts";
import { askForProfile } from "./questions.ts";
import { describesRemote, remoteArgs, remoteProfile, tokenToStore } from "./remote-args.ts";

const flags = {
  local: { type: "boolean", description: "For a cluster on this machine, which is the default" },
  ...providerArgs,
  ...remoteArgs,
} as const satisfies Args;

type Flags = Values<typeof flags>;

export default command({
  description: "Add a profile; with no flags, a terminal asks",
  examples: ["ftl profile new dev --local", "ftl profile new prod --remote https://ftl.example.com --static-token -"],
  args: { name: { type: "positional", description: "Name of the profile" }, ...flags },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const place = profiles.place(args.name, args.global);
    if (profiles.find(args.name)?.dir === place.dir) {
      const hint = `edit ${join(place.dir, "profile.json")}, change its token with ftl profile config ${args.name} set-token, or remove it with ftl profile delete ${args.name}`;
      throw new Failure(`the profile ${args.name} already exists`, hint);
    }
    const asks = out.interactive && !args.yes && !describesLocal(args) && !describesRemote(args);
    const given: Flags = asks ? { ...args, ...(await askForProfile()) } : args;
    const document = describesRemote(given)
      ? remoteProfile(given, describesLocal(given))
      : localProfile(providersFrom(given));
    const token = await tokenToStore(given, out);
    const profile = await createProfile(place, document);
    if (token) storeLogin(profile, profiles.env, { token });
    const made = `Made the ${document.kind} profile ${args.name}; use it with ftl profile switch ${args.name}`;
    out.done(made, { name: args.name, dir: place.dir });
  },
});

function describesLocal(given: Flags): boolean {
  return given.local || namesProvider(given);
}
