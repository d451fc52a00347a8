import { type FSWatcher, statSync, watch } from "node:fs";
import { dirname, join } from "node:path";
import { declsOf, type Module } from "../../schema/model.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Project } from "../project/project.ts";
import { changeStamp, profileFields } from "../project/stored-profile.ts";
import { providerFor } from "./providers/for-profile.ts";
import type { StoredSettings } from "./resolve.ts";
import { keyringFile } from "./sealed/keyring.ts";
import { lookupOrder, type SettingKind, settingKinds } from "./setting-key.ts";

const pollMs = 500;

/** The config and secrets of a project's active profile, for a node that runs it. */
export class ProfileSettings {
  readonly #last: Record<SettingKind, Map<string, unknown>> = { config: new Map(), secret: new Map() };

  constructor(private readonly project: Project) {}

  /**
   * Reads only what `modules` declare. Where a whole provider fails, as in the middle of a merge, the values
   * that it gave last stay in force and `problems` says why.
   */
  async load(modules: Module[]): Promise<StoredSettings & { problems: string[] }> {
    const problems = new Set<string>();
    for (const kind of settingKinds) {
      const keys = modules.flatMap((module) => declsOf(module, kind).map(({ name }) => `${module.name}.${name}`));
      try {
        this.#last[kind] = keys.length > 0 ? await this.#read(kind, keys) : new Map();
      } catch (error) {
        problems.add(error instanceof Failure && error.hint ? `${error.message}; ${error.hint}` : messageOf(error));
      }
    }
    return { config: this.#last.config, secrets: this.#last.secret, problems: [...problems] };
  }

  /** A command's change is noticed at once. Others are polled for: git replaces these files and even their folder. */
  watch(onChange: () => void): { close(): void } {
    const profile = this.project.storedProfile();
    const files = ["profile.json", "config.json", "secrets.json"].map((name) => join(profile.dir, name));
    files.push(changeStamp(profile), keyringFile(this.project.profiles.env));
    const snapshot = (): string => files.map(fingerprint).join();
    let seen = snapshot();
    const look = (): void => {
      const before = seen;
      seen = snapshot();
      if (seen !== before) onChange();
    };
    const timer = setInterval(look, pollMs).unref();
    const watcher = watchFolder(dirname(changeStamp(profile)), look);
    return {
      close() {
        clearInterval(timer);
        watcher?.close();
      },
    };
  }

  async #read(kind: SettingKind, declared: string[]): Promise<Map<string, unknown>> {
    const profile = this.project.storedProfile();
    const { env } = this.project.profiles;
    const provider = await providerFor(profile, kind, env);
    const present = new Set(await provider.keys(declared.flatMap(lookupOrder)));
    const defaults = kind === "secret" ? profileFields(profile, env, ["secretDefaults"]).secretDefaults : {};
    const values = new Map<string, unknown>();
    for (const key of declared) {
      const set = lookupOrder(key).find((candidate) => present.has(candidate));
      const filled = lookupOrder(key).find((candidate) => Object.hasOwn(defaults, candidate));
      if (set === undefined && filled !== undefined) values.set(key, defaults[filled]);
      if (set !== undefined && !values.has(set)) values.set(set, await provider.get(set).catch(asFailure));
    }
    return values;
  }
}

function asFailure(error: unknown): Failure {
  return error instanceof Failure ? error : new Failure(messageOf(error));
}

function fingerprint(path: string): string {
  try {
    const stats = statSync(path, { throwIfNoEntry: false });
    return stats ? `${stats.ino}:${stats.size}:${stats.ctimeMs}` : "";
  } catch (error) {
    return messageOf(error);
  }
}

/** Nothing if the folder is missing or the system has no watches left, for which the poll makes up. */
function watchFolder(dir: string, onEvent: () => void): FSWatcher | undefined {
  try {
    return watch(dir, { persistent: false }, onEvent).on("error", () => {});
  } catch {
    return undefined;
  }
}
