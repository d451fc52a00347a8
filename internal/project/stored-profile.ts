import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Failure } from "../base/failure.ts";
import type { Source } from "../base/text-file.ts";
import { replaceFile } from "../base/write-file.ts";
import { isTable, parseJson } from "./files/json.ts";
import { withLock } from "./files/lock.ts";
import { checkShape, checkVersion, type KeyPath, keyFailure } from "./files/shape.ts";
import { type ProfileFields, profileFileName, profileShape, profileVersion } from "./profile-file.ts";
import type { Environment } from "./user-dirs.ts";

/** Where a profile is kept: in a project, or in the user's config folder. */
export interface ProfilePlace {
  name: string;
  dir: string;
  /** `dir` as messages show it. */
  label: string;
  /** The realm of its project; a global profile has none. */
  realm: string | undefined;
  /** Holds the lock that writers take, and is never checked in. */
  stateDir: string;
}

export interface StoredProfile extends ProfilePlace {
  source: Source;
  /** As it is written, with every `{{ VAR }}` in place. */
  document: Record<string, unknown>;
}

const variable = /\{\{\s*([A-Za-z_]\w*)\s*\}\}/g;

export function parseProfile(place: ProfilePlace, source: Source): StoredProfile {
  const document = parseJson(source);
  checkVersion(document, profileVersion, source);
  return { ...place, source, document: isTable(document) ? document : checkShape(profileShape, document, source) };
}

/** Reads some keys of a profile, so that an unset variable under another does not stop a command that never needs it. */
export function profileFields<Key extends keyof ProfileFields>(
  { document, source }: StoredProfile,
  env: Environment,
  keys: readonly Key[],
): Pick<ProfileFields, Key> {
  const unwanted = (key: string): boolean => key in profileShape.entries && !keys.some((wanted) => wanted === key);
  const part = Object.fromEntries(Object.entries(document).filter(([key]) => !unwanted(key)));
  const fill = (value: unknown, path: KeyPath): unknown => {
    if (Array.isArray(value)) return value.map((item, index) => fill(item, [...path, index]));
    if (isTable(value)) {
      return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, fill(item, [...path, key])]));
    }
    if (typeof value !== "string") return value;
    return value.replace(variable, (_, name: string) => {
      const text = env[name];
      if (typeof text !== "string") throw keyFailure(source, path, `the environment variable ${name} is not set`);
      return text;
    });
  };
  return checkShape(profileShape, fill(part, []), source);
}

export function readsEnvironment(text: string): boolean {
  return text.search(variable) >= 0;
}

export function variablesIn(text: string): string[] {
  return [...text.matchAll(variable)].map(([, name = ""]) => name);
}

/** Runs `work` as the only writer of a profile that exists, and tells a running node afterwards. */
export function changeProfile(
  place: ProfilePlace,
  work: (write: (file: string, content: string) => void) => void | Promise<void>,
): Promise<void> {
  return withLock(profilesLock(place), async () => {
    if (!existsSync(join(place.dir, profileFileName))) throw new Failure(`the profile ${place.name} has been deleted`);
    await work((file, content) => replaceFile(join(place.dir, file), content));
    writeFileSync(changeStamp(place), crypto.randomUUID());
  });
}

/** Held by whoever writes a profile or `project.json`. */
export function profilesLock(place: Pick<ProfilePlace, "stateDir">): string {
  return join(place.stateDir, "profiles.lock");
}

/** A file that changes with every write, even one to a provider that keeps its values elsewhere. */
export function changeStamp(place: ProfilePlace): string {
  return join(place.stateDir, "profiles.changed");
}
