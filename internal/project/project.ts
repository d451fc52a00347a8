import { existsSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";
import type { ModuleSource } from "./module-source.ts";
import type { ResolvedModule } from "./presets.ts";
import type { Profile } from "./profile.ts";
import { type ProfileChoice, Profiles } from "./profiles.ts";
import { legacyFileName, type ProjectFile, parseProjectFile, projectFileName } from "./project-file.ts";
import { profileFields, type StoredProfile } from "./stored-profile.ts";
import type { Environment } from "./user-dirs.ts";

interface ProjectOptions extends ProfileChoice {
  env?: Environment;
}

/** Its methods read the files again each time, so a long-running command sees edits. */
export class Project {
  readonly realm: string;
  readonly profiles: Profiles;
  #activeName: string | undefined;

  constructor(
    readonly root: string,
    options: ProjectOptions = {},
  ) {
    const { realm, defaultProfile } = this.file();
    this.realm = realm;
    this.profiles = new Profiles({ root, realm, defaultProfile }, options.env ?? process.env, options);
  }

  file(): ProjectFile {
    const source = readSource(join(this.root, projectFileName), projectFileName);
    if (!source) throw new Failure(`${join(this.root, projectFileName)} does not exist`);
    return parseProjectFile(source);
  }

  /** The active profile as it is written. It stays the same one, even if the user switches meanwhile. */
  storedProfile(): StoredProfile {
    const stored = this.#activeName === undefined ? this.profiles.active() : this.profiles.read(this.#activeName);
    this.#activeName = stored.name;
    return stored;
  }

  async profile(): Promise<Profile> {
    const { resolveProfile } = await import("./profile.ts");
    return resolveProfile(this.storedProfile(), this.profiles.env);
  }

  /** Sorted by name. `presets` replaces the profile's list. */
  async modules(presets?: string[]): Promise<ModuleSource[]> {
    const { moduleSource } = await import("./presets.ts");
    return (await this.resolvedModules(presets)).map(moduleSource);
  }

  async resolvedModules(presets?: string[]): Promise<ResolvedModule[]> {
    const { resolveModules } = await import("./presets.ts");
    const listed = profileFields(this.storedProfile(), this.profiles.env, ["presets"]).presets;
    return resolveModules(this.root, this.file(), presets ?? (listed?.length ? listed : undefined));
  }
}

/** The project that holds `dir`. */
export function findProject(dir: string, options?: ProjectOptions): Project {
  const root = findProjectRoot(dir);
  if (root !== undefined) return new Project(root, options);
  const legacy = findUp(dir, legacyFileName);
  const hint = legacy ? `run ftl init in ${legacy} to convert its ${legacyFileName}` : "make one with ftl init";
  throw new Failure(`${dir} is not inside an FTL project`, hint);
}

export function findProjectRoot(dir: string): string | undefined {
  return findUp(dir, projectFileName);
}

/** The nearest folder at or above `dir` that holds `file`. */
export function findUp(dir: string, file: string): string | undefined {
  for (let folder = resolve(dir); ; folder = dirname(folder)) {
    if (existsSync(join(folder, file))) return folder;
    if (folder === dirname(folder)) return undefined;
  }
}
