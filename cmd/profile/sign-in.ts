import { deviceLogin } from "../../internal/client/oauth.ts";
import { remoteUrl, storeLogin } from "../../internal/project/remote.ts";
import type { StoredProfile } from "../../internal/project/stored-profile.ts";
import type { Environment } from "../../internal/project/user-dirs.ts";
import { type Output, printable } from "../output.ts";

/** Runs the device flow of a remote profile's cluster, stores the login, and gives the cluster's URL. */
export async function signIn(profile: StoredProfile, env: Environment, out: Output): Promise<string> {
  const url = remoteUrl(profile, env);
  const login = await deviceLogin(url, (prompt) => {
    out.note(`Open ${printable(prompt.url)} and confirm the code ${out.style("bold", printable(prompt.userCode))}`);
  });
  storeLogin(profile, env, login);
  return url;
}
