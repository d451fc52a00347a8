import * as v from "valibot";
import { parseDuration } from "../../schema/duration.ts";
import type { Retry } from "../../schema/model.ts";
import { parseRetry } from "../../schema/retry.ts";
import { messageOf } from "../base/failure.ts";
import type { Source } from "../base/text-file.ts";
import { keyFailure } from "./files/shape.ts";
import { type ProfileFields, profileShape } from "./profile-file.ts";
import { profileFields, type StoredProfile } from "./stored-profile.ts";
import type { Environment } from "./user-dirs.ts";

/** A profile ready for use: checked, with defaults and the environment filled in. */
export interface Profile extends Omit<ProfileFields, "retryDefault" | "quotas"> {
  name: string;
  retryDefault?: Retry;
  /** With `perMs` a rate, and without it a limit on concurrency. */
  quotas: Record<string, { limit: number; perMs?: number; onLimit: "reject" | "throttle" }>;
}

export function resolveProfile(stored: StoredProfile, env: Environment): Profile {
  const { retryDefault, quotas, ...fields } = profileFields(stored, env, v.keyof(profileShape).options);
  const limits = Object.entries(quotas).map(([name, { per, ...quota }]) => {
    if (per === undefined) return [name, quota];
    const perMs = parseDuration(per);
    if (!perMs) throw keyFailure(stored.source, ["quotas", name, "per"], "expected a duration such as 1s or 1h30m");
    return [name, { ...quota, perMs }];
  });
  return {
    ...fields,
    name: stored.name,
    ...(retryDefault !== undefined && { retryDefault: retryOf(retryDefault, stored.source) }),
    quotas: Object.fromEntries(limits),
  };
}

function retryOf(text: string, source: Source): Retry {
  try {
    return parseRetry(text);
  } catch (error) {
    throw keyFailure(source, ["retryDefault"], messageOf(error).replace(/^retry: /, ""));
  }
}
