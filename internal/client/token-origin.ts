import { isTable } from "../project/files/json.ts";
import { profileFileName } from "../project/profile-file.ts";
import { profileFields, type StoredProfile, variablesIn } from "../project/stored-profile.ts";
import type { Environment } from "../project/user-dirs.ts";

/** What gives a remote profile its token ahead of the stored one, if anything does. */
export function overridingToken(profile: StoredProfile, env: Environment): string | undefined {
  if (env.FTL_TOKEN) return "FTL_TOKEN";
  const written = writtenToken(profile);
  if (!written) return undefined;
  const place = `auth.staticToken in ${profile.label}/${profileFileName}`;
  const variables = variablesIn(written);
  if (variables.length === 0) return `the text of ${place}`;
  // A variable that is set but empty gives way to the stored token.
  if (variables.every((name) => env[name] === "") && !profileFields(profile, env, ["auth"]).auth?.staticToken) return;
  return `the variable ${variables.join(" and ")}, by ${place}`;
}

/** For when the cluster refuses `token`: where that came from, and how to change it. */
export function refusalHint(profile: StoredProfile, env: Environment, token: string | undefined): string {
  const written = writtenToken(profile) ?? "";
  const slip = /^\$(?:\{+\s*([A-Za-z_]\w*)\s*\}+|([A-Z_]+))$/.exec(env.FTL_TOKEN ? "" : written || (token ?? ""));
  const spelling = slip ? `; to read a variable, auth.staticToken must be "{{ ${slip[1] ?? slip[2]} }}"` : "";
  const origin = overridingToken(profile, env);
  if (origin) return `the token came from ${origin}${spelling}`;
  if (profileFields(profile, env, ["auth"]).auth?.oauth2) return "run ftl profile login";
  const store = `run ftl profile config ${profile.name} set-token`;
  if (token !== undefined) return `the token is the one that you stored; to replace it, ${store}${spelling}`;
  const [empty] = variablesIn(written);
  return `set ${empty ? `${empty}, which is empty` : "FTL_TOKEN"}, or ${store}`;
}

function writtenToken({ document: { auth } }: StoredProfile): string | undefined {
  return isTable(auth) && typeof auth.staticToken === "string" ? auth.staticToken : undefined;
}
