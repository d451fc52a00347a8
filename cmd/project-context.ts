import type { Profiles } from "../internal/project/profiles.ts";
import { findProject, type Project } from "../internal/project/project.ts";
import { profileFields, type StoredProfile } from "../internal/project/stored-profile.ts";
import type { globalArgs, Values } from "./command.ts";
import type { Output } from "./output.ts";

type Flags = Values<typeof globalArgs>;

/** Opens the project around `dir` for a command, and lets the active profile's `cli` settings shape the output. */
export async function openProject(dir: string, flags: Flags, out: Output): Promise<Project> {
  const project = findProject(dir, flags);
  applyCliSettings(project.storedProfile(), project.profiles, out);
  return project;
}

function applyCliSettings(profile: StoredProfile, { env }: Profiles, out: Output): void {
  const { cli } = profileFields(profile, env, ["cli"]);
  out.json ||= cli.format === "json";
  out.yes ||= cli.autoConfirm === true;
}
