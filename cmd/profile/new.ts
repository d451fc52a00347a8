import { join } from "node:path";
import { Failure } from "../../internal/base/failure.ts";
import { createProfile } from "../../internal/project/profile-edits.ts";
import { localProfile, type ProfileDocument, profileHeader } from "../../internal/project/profile-file.ts";
import { storeLogin, urlProblem } from "../../internal/project/remote.ts";
import { readsEnvironment } from "../../internal/project/stored-profile.ts";
import { type Args, command, type Values } from "../command.ts";
import { UsageError } from "../flags.ts";
import { readHidden } from "../hidden-input.ts";
import { openProfiles } from "../project-context.ts";
import { namesProvider, providerArgs, providersFrom } from "./provider-args.ts";
import { askForProfile } from "./questions.ts";

const flags = {
  local: { type: "boolean", description: "For a cluster on this machine, which is the default" },
  ...providerArgs,
  remote: { type: "string", value: "URL", description: "For the cluster with this admin address" },
  staticToken: { type: "string", value: "T", description: "Its token, - to read it from stdin, or '{{ VAR }}'" },
  oauth2: { type: "boolean", description: "Sign in to it with OAuth2" },
  allowInsecure: { type: "boolean", description: "Allow http:// beyond this machine" },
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
    const document = describesRemote(given) ? remoteProfile(given) : localProfile(providersFrom(given));
    const token = given.staticToken === "-" ? await readHidden("the token", out) : given.staticToken;
    const profile = await createProfile(place, document);
    if (token && !readsEnvironment(token)) storeLogin(profile, profiles.env, { token });
    const made = `Made the ${document.kind} profile ${args.name}; use it with ftl profile switch ${args.name}`;
    out.done(made, { name: args.name, dir: place.dir });
  },
});

function describesLocal(given: Flags): boolean {
  return given.local || namesProvider(given);
}

function describesRemote({ remote, staticToken, oauth2, allowInsecure }: Flags): boolean {
  return (remote ?? staticToken) !== undefined || oauth2 || allowInsecure;
}

function remoteProfile(given: Flags): ProfileDocument {
  const { remote: url, staticToken, oauth2, allowInsecure } = given;
  if (url === undefined) throw new UsageError("--static-token, --oauth2 and --allow-insecure go with --remote URL");
  if (describesLocal(given))
    throw new UsageError("--remote excludes --local and providers: the cluster keeps its values");
  if (staticToken !== undefined && oauth2) throw new UsageError("--static-token and --oauth2 exclude each other");
  if (staticToken === "") throw new UsageError("--static-token is empty");
  const problem = readsEnvironment(url) ? undefined : urlProblem(url, allowInsecure);
  if (problem) throw problem;
  const auth = oauth2 ? { oauth2 } : staticToken && readsEnvironment(staticToken) ? { staticToken } : undefined;
  return { ...profileHeader, kind: "remote", url, allowInsecure: allowInsecure || undefined, auth };
}
