import { Profiles } from "../internal/project/profiles.ts";
import { findProject, findProjectRoot, Project } from "../internal/project/project.ts";
import { profileFields, type StoredProfile } from "../internal/project/stored-profile.ts";
import type { globalArgs, Values } from "./command.ts";
import type { Output } from "./output.ts";

type Flags = Values<typeof globalArgs>;
export type Opening = { args: Flags; out: Output };

/** Opens the project around `dir` for a command, and lets the active profile's `cli` settings shape the output. */
export async function openProject(dir: string, flags: Flags, out: Output): Promise<Project> {
  const project = findProject(dir, flags);
  applyCliSettings(project.storedProfile(), project.profiles, out);
  return project;
}

/** The active profile, for a command that also works outside a project, on a global one. */
export function openProfile({ args, out }: Opening): { profile: StoredProfile; profiles: Profiles } {
  const profiles = profilesInReach(args);
  const profile = profiles.active();
  applyCliSettings(profile, profiles, out);
  return { profile, profiles };
}

/** For the commands that manage profiles, which must work while the active one is broken or gone. */
export function openProfiles({ args, out }: Opening): Profiles {
  const profiles = profilesInReach(args);
  try {
    applyCliSettings(profiles.active(), profiles, out);
  } catch (error) {
    if (args.profile !== undefined || args.cloudProfile) throw error;
  }
  return profiles;
}

function profilesInReach(flags: Flags): Profiles {
  const root = findProjectRoot(process.cwd());
  return root === undefined ? new Profiles(undefined, process.env, flags) : new Project(root, flags).profiles;
}

function applyCliSettings(profile: StoredProfile, { env }: Profiles, out: Output): void {
  const { cli } = profileFields(profile, env, ["cli"]);
  out.json ||= cli.format === "json";
  out.yes ||= cli.autoConfirm === true;
}
