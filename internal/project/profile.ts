import * as v from "valibot";
import { type ProfileFields, profileShape } from "./profile-file.ts";
import { profileFields, type StoredProfile } from "./stored-profile.ts";
import type { Environment } from "./user-dirs.ts";

/** A profile ready for use: checked, with defaults and the environment filled in. */
export interface Profile extends ProfileFields {
  name: string;
}

export function resolveProfile(stored: StoredProfile, env: Environment): Profile {
  return { ...profileFields(stored, env, v.keyof(profileShape).options), name: stored.name };
}
