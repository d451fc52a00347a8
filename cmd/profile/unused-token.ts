import { overridingToken } from "../../internal/client/token-origin.ts";
import type { StoredProfile } from "../../internal/project/stored-profile.ts";
import type { Environment } from "../../internal/project/user-dirs.ts";
import type { Output } from "../output.ts";

export function warnIfTokenUnused(profile: StoredProfile, env: Environment, out: Output): void {
  const origin = overridingToken(profile, env);
  if (origin) out.warn(`the stored token is not used while the token comes from ${origin}`);
}
