import { withLock } from "../project/files/lock.ts";
import { type Login, remoteAccess, storedLogin, storeLogin, tokenFile } from "../project/remote.ts";
import type { StoredProfile } from "../project/stored-profile.ts";
import type { Environment } from "../project/user-dirs.ts";
import type { Target } from "./connect.ts";
import { refusalHint } from "./token-origin.ts";

const renewBeforeMs = 30_000;

/** A remote profile's cluster, with a login renewed if it is about to end. */
export async function remoteTarget(profile: StoredProfile, env: Environment): Promise<Target> {
  const { url, token: given } = remoteAccess(profile, env);
  const token = given ?? (await currentLogin(profile, env))?.token;
  const chosenBy = `the profile ${profile.name}`;
  const hints = { absent: `check the url of ${chosenBy}`, refused: refusalHint(profile, env, token) };
  return { url, realm: profile.realm, chosenBy, hints, token };
}

async function currentLogin(profile: StoredProfile, env: Environment): Promise<Login | undefined> {
  const stale = (login: Login | undefined): Login["refresh"] =>
    login?.expiresAt !== undefined && login.expiresAt - Date.now() < renewBeforeMs ? login.refresh : undefined;
  const login = storedLogin(profile, env);
  if (!stale(login)) return login;
  // Under a lock, because an issuer may revoke a login whose refresh token is used twice.
  return withLock(`${tokenFile(profile, env)}.lock`, async () => {
    const latest = storedLogin(profile, env);
    const session = stale(latest);
    if (!session) return latest;
    const renewed = await (await import("./oauth.ts")).refreshLogin(session);
    storeLogin(profile, env, renewed);
    return renewed;
  });
}
