import { withLock } from "../project/files/lock.ts";
import { type Login, remoteAccess, storedLogin, storeLogin, tokenFile } from "../project/remote.ts";
import { profileFields, type StoredProfile } from "../project/stored-profile.ts";
import type { Environment } from "../project/user-dirs.ts";
import type { Target } from "./connect.ts";

const renewBeforeMs = 30_000;

/** A remote profile's cluster, with a login renewed if it is about to end. */
export async function remoteTarget(profile: StoredProfile, env: Environment): Promise<Target> {
  const { url, token } = remoteAccess(profile, env);
  const refused = profileFields(profile, env, ["auth"]).auth?.oauth2
    ? "run ftl profile login"
    : `set FTL_TOKEN, or run ftl profile config ${profile.name} set-token`;
  const hints = { absent: `check the url of the profile ${profile.name}`, refused };
  return { url, realm: profile.realm, hints, token: token ?? (await currentLogin(profile, env))?.token };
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
