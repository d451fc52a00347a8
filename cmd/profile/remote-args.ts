import { type ProfileDocument, profileHeader } from "../../internal/project/profile-file.ts";
import { urlProblem } from "../../internal/project/remote.ts";
import { readsEnvironment } from "../../internal/project/stored-profile.ts";
import type { Args, Values } from "../command.ts";
import { UsageError } from "../flags.ts";
import { readHidden } from "../hidden-input.ts";
import type { Output } from "../output.ts";

export const remoteArgs = {
  remote: { type: "string", value: "URL", description: "For the cluster with this admin address" },
  staticToken: { type: "string", value: "T", description: "Its token, - to read it from stdin, or '{{ VAR }}'" },
  oauth2: { type: "boolean", description: "Sign in to it with OAuth2" },
  allowInsecure: { type: "boolean", description: "Allow http:// beyond this machine" },
} as const satisfies Args;

type Flags = Values<typeof remoteArgs>;

export function describesRemote({ remote, staticToken, oauth2, allowInsecure }: Flags): boolean {
  return (remote ?? staticToken) !== undefined || oauth2 || allowInsecure;
}

/** `alsoLocal` says that other flags describe a local profile. */
export function remoteProfile(given: Flags, alsoLocal: boolean): ProfileDocument {
  const { remote: url, staticToken, oauth2, allowInsecure } = given;
  if (url === undefined) throw new UsageError("--static-token, --oauth2 and --allow-insecure go with --remote URL");
  if (alsoLocal) throw new UsageError("--remote excludes --local and providers: the cluster keeps its values");
  if (staticToken !== undefined && oauth2) throw new UsageError("--static-token and --oauth2 exclude each other");
  if (staticToken === "") throw new UsageError("--static-token is empty");
  const problem = readsEnvironment(url) ? undefined : urlProblem(url, allowInsecure);
  if (problem) throw problem;
  const auth = oauth2 ? { oauth2 } : staticToken && readsEnvironment(staticToken) ? { staticToken } : undefined;
  return { ...profileHeader, kind: "remote", url, allowInsecure: allowInsecure || undefined, auth };
}

/** The token to keep in the user's config folder. A `{{ VAR }}` goes in the profile instead. */
export async function tokenToStore({ staticToken }: Flags, out: Output): Promise<string | undefined> {
  const token = staticToken === "-" ? await readHidden("the token", out) : staticToken;
  return token && !readsEnvironment(token) ? token : undefined;
}
