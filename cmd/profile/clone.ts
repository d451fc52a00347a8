import { Failure } from "../../internal/base/failure.ts";
import { createProfile } from "../../internal/project/profile-edits.ts";
import { storeLogin } from "../../internal/project/remote.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { cloneToLocal, copyValues, fillOrDelete, movedDocument } from "../../internal/settings/clone.ts";
import { InlineSecrets, ownValuesAdvice } from "../../internal/settings/providers/inline-secrets.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";
import { namesProvider, providerArgs, providersFrom } from "./provider-args.ts";
import { describesRemote, remoteArgs, remoteProfile, tokenToStore } from "./remote-args.ts";

export default command({
  description: "Copy a profile to a new one, or its config and secrets into one that exists",
  examples: [
    "ftl profile clone default team --secrets 1password --vault Shop",
    "ftl profile clone prod staging --remote https://staging.example.com --static-token -",
  ],
  args: {
    from: { type: "positional", description: "Profile to copy" },
    to: { type: "positional", description: "Profile to make or fill" },
    ...providerArgs,
    ...remoteArgs,
  },
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const { env } = profiles;
    const from = profiles.read(args.from);
    if (args.from === args.to) throw new Failure(`${args.from} cannot be cloned to itself`);
    const place = profiles.place(args.to, args.global || !profiles.project);
    const approve = (replaced: string[]) => out.confirm(`Replace ${replaced.join(", ")} in ${args.to}?`);
    let caveat = "";
    let locked: string[] = [];
    if (profiles.find(args.to)) {
      if (namesProvider(args) || describesRemote(args) || args.global)
        throw new Failure(`the profile ${args.to} already exists`, "leave out the flags to copy the values into it");
      await copyValues(from, profiles.read(args.to), env, approve);
    } else if (describesRemote(args)) {
      const document = movedDocument(from, remoteProfile(args, namesProvider(args)));
      const token = await tokenToStore(args, out);
      const to = await createProfile(place, document);
      await fillOrDelete(to, env, async () => {
        if (token) storeLogin(to, env, { token });
        if (args.oauth2) await (await import("./sign-in.ts")).signIn(to, env, out);
        await copyValues(from, to, env, approve);
      });
    } else {
      // Not a second name for a remote profile's cluster: a change to the copy would then change the original.
      const providers = providersFrom(args, profileFields(from, env, ["providers"]).providers);
      await out.progress("Copying", () => cloneToLocal(from, place, providers, env));
      if (from.document.kind === "remote") caveat = ", a local profile; --remote URL copies to another cluster";
      // The copy needed no key, so a key file that is damaged does not fail it.
      locked = await new InlineSecrets(place, env).locked().catch(() => []);
    }
    out.done(`Copied ${args.from} to ${args.to}${caveat}`, { from: args.from, to: args.to });
    if (locked.length > 0) {
      const advice = `ask a reader to add your key, from ftl secret key show, to ${args.to}`;
      out.warn(
        `the copy keeps its readers, so you cannot open ${locked.join(", ")}\n  ${advice}\n  ${ownValuesAdvice}`,
      );
    }
  },
});
