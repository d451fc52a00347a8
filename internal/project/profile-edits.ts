import { existsSync, readdirSync, renameSync, rmSync } from "node:fs";
import { dirname, join } from "node:path";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";
import { replaceFile } from "../base/write-file.ts";
import { formatJson, isTable, parseJson } from "./files/json.ts";
import { withLock } from "./files/lock.ts";
import { writeJsonSchemas } from "./json-schemas.ts";
import { profileFileName } from "./profile-file.ts";
import { type Profiles, readProfile } from "./profiles.ts";
import { projectFileName } from "./project-file.ts";
import { storeLogin } from "./remote.ts";
import { changeProfile, type ProfilePlace, profilesLock, type StoredProfile } from "./stored-profile.ts";
import type { Environment } from "./user-dirs.ts";

/** The profile appears whole, with `files` beside its `profile.json`, or not at all. */
export function createProfile(
  place: ProfilePlace,
  document: Record<string, unknown>,
  files: Map<string, string> = new Map(),
): Promise<StoredProfile> {
  return withLock(profilesLock(place), () => {
    const folder = dirname(place.dir);
    // Names that differ only in case would be one folder on a teammate's Mac.
    const taken = (existsSync(folder) ? readdirSync(folder) : []).find(
      (name) => name.toLowerCase() === place.name.toLowerCase() && readdirSync(join(folder, name)).length > 0,
    );
    if (taken) throw new Failure(`the profile ${taken} already exists`, "choose another name, or delete it first");
    const draft = emptyDraft(place);
    replaceFile(join(draft, profileFileName), formatJson(document));
    for (const [name, content] of files) replaceFile(join(draft, name), content);
    renameSync(draft, place.dir);
    writeJsonSchemas(dirname(folder));
    return readProfile(place);
  });
}

export function deleteProfile(place: ProfilePlace, env: Environment): Promise<void> {
  return changeProfile(place, () => {
    try {
      storeLogin(readProfile(place), env, undefined);
    } catch (error) {
      // A profile that cannot be read can still be deleted.
      if (!(error instanceof Failure)) throw error;
    }
    renameSync(place.dir, emptyDraft(place));
    emptyDraft(place);
  });
}

export function setFormat(place: ProfilePlace, format: "json" | "text"): Promise<void> {
  return changeProfile(place, (write) => {
    const { document } = readProfile(place);
    write(profileFileName, formatJson({ ...document, cli: { ...(isTable(document.cli) && document.cli), format } }));
  });
}

export async function setDefaultProfile(profiles: Profiles, root: string, name: string): Promise<void> {
  const place = profiles.locate(name);
  if (place.realm === undefined) {
    const hint = `use ftl profile switch ${name}`;
    throw new Failure(`${name} is a global profile, which others who use the project do not have`, hint);
  }
  await changeProfile(place, () => {
    const path = join(root, projectFileName);
    const source = readSource(path, projectFileName);
    const document = source && parseJson(source);
    if (!isTable(document)) throw new Failure(`${projectFileName} is gone, or no longer describes a project`);
    replaceFile(path, formatJson({ ...document, defaultProfile: name }));
  });
}

/** Without a name, this machine follows the project's default again. */
export function switchProfile(profiles: Profiles, name: string | undefined): void {
  const file = profiles.switchFile();
  if (name === undefined) rmSync(file, { force: true });
  else replaceFile(file, `${profiles.locate(name).name}\n`, { unlocked: true });
}

/** A hidden name beside the profile, cleared of what a killed command left. */
function emptyDraft(place: ProfilePlace): string {
  const draft = join(dirname(place.dir), ".draft");
  rmSync(draft, { recursive: true, force: true });
  return draft;
}
