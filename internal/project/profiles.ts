import { existsSync, readdirSync, realpathSync } from "node:fs";
import { join } from "node:path";
import { didYouMean } from "../../schema/suggest.ts";
import { Failure } from "../base/failure.ts";
import { readSource } from "../base/text-file.ts";
import { profileFileName } from "./profile-file.ts";
import { projectFileName, projectFolder } from "./project-file.ts";
import { type ProfilePlace, parseProfile, type StoredProfile } from "./stored-profile.ts";
import { type Environment, userCacheDir, userConfigDir } from "./user-dirs.ts";

/** What the command line says about the profile. */
export interface ProfileChoice {
  profile?: string | undefined;
  localProfile?: boolean;
  cloudProfile?: boolean;
}

interface ProfileOwner {
  root: string;
  realm: string;
  defaultProfile: string;
}

const namePattern = /^[A-Za-z0-9][\w.-]{0,63}$/;

/** The profiles in reach: the project's, if there is one, and then the user's global ones. */
export class Profiles {
  constructor(
    readonly project: ProfileOwner | undefined,
    readonly env: Environment,
    private readonly choice: ProfileChoice = {},
  ) {}

  /** Where a profile of this name is or would be. */
  place(name: string, global: boolean, why = ""): ProfilePlace {
    if (!namePattern.test(name)) {
      const rule = "a profile's name has up to 64 letters, digits, _, - and dots, and starts with a letter or digit";
      throw new Failure(`${JSON.stringify(name)}${why && `${why},`} cannot name a profile`, rule);
    }
    if (global) {
      const dir = join(this.#folder(true), name);
      return { name, dir, label: dir, realm: undefined, stateDir: userCacheDir(this.env) };
    }
    if (!this.project) throw new Failure("this is not inside an FTL project", "pass --global, or run ftl init");
    const { root, realm } = this.project;
    const label = `${projectFolder}/profiles/${name}`;
    return { name, dir: join(root, label), label, realm, stateDir: join(root, ".ftl") };
  }

  find(name: string, why = ""): ProfilePlace | undefined {
    for (const global of this.#scopes()) {
      const place = this.place(name, global, why);
      if (existsSync(join(place.dir, profileFileName))) return place;
    }
    return undefined;
  }

  /** `why` says who asked for a profile that turns out not to exist. */
  locate(name: string, why = ""): ProfilePlace {
    const place = this.find(name, why);
    if (place) return place;
    const names = this.names();
    const listed = names.length > 0 ? `there are ${names.join(", ")}` : `make it with ftl profile new ${name}`;
    throw new Failure(`there is no profile ${name}${why}`, didYouMean(name, names) ?? listed);
  }

  read(name: string, why = ""): StoredProfile {
    return readProfile(this.locate(name, why));
  }

  /** Sorted. A project's profile hides a global one of the same name. */
  names(): string[] {
    const folders = this.#scopes().map((global) => this.#folder(global));
    const names = folders.flatMap((folder) => (existsSync(folder) ? readdirSync(folder) : []));
    return [...new Set(names)].filter((name) => namePattern.test(name) && this.find(name)).sort();
  }

  /** The name of the active profile, which may not exist. */
  chosen(): { name: string; why: string } {
    const { profile, localProfile, cloudProfile } = this.choice;
    if ([profile !== undefined, localProfile, cloudProfile].filter(Boolean).length > 1) {
      throw new Failure("only one of --profile, -L and -C can be given");
    }
    if (profile !== undefined) return { name: profile, why: "" };
    if (localProfile) return { name: this.find("local") ? "local" : "default", why: "" };
    if (cloudProfile) return { name: "cloud", why: ", which -C stands for" };
    if (this.env.FTL_PROFILE) return { name: this.env.FTL_PROFILE, why: ", which FTL_PROFILE names" };
    const switched = this.switched();
    if (switched) return { name: switched, why: ", which ftl profile switch chose on this machine" };
    if (this.project) return { name: this.project.defaultProfile, why: `, the default in ${projectFileName}` };
    return { name: "default", why: ", and this is not inside an FTL project" };
  }

  active(): StoredProfile {
    const { name, why } = this.chosen();
    return this.read(name, why);
  }

  switched(): string | undefined {
    const file = this.switchFile();
    return readSource(file, file)?.text.trim() || undefined;
  }

  switchFile(): string {
    const path = this.project && realpathSync(this.project.root);
    const folder = path ? Bun.CryptoHasher.hash("sha256", path, "hex").slice(0, 32) : "global";
    return join(userCacheDir(this.env), folder, "default-profile");
  }

  #scopes(): boolean[] {
    return this.project ? [false, true] : [true];
  }

  #folder(global: boolean): string {
    return join(global || !this.project ? userConfigDir(this.env) : join(this.project.root, projectFolder), "profiles");
  }
}

export function readProfile(place: ProfilePlace): StoredProfile {
  const label = `${place.label}/${profileFileName}`;
  const source = readSource(join(place.dir, profileFileName), label);
  if (!source) throw new Failure(`${label} does not exist`);
  return parseProfile(place, source);
}
