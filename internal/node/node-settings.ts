import type { Module } from "../../schema/model.ts";
import { Failure } from "../base/failure.ts";
import type { ClusterSettings } from "../controller/cluster-settings.ts";
import { type SettingsSource, withDefaults } from "../controller/module-settings.ts";
import type { Project } from "../project/project.ts";
import { ProfileSettings } from "../settings/profile-settings.ts";
import { type SettingKind, valueText } from "../settings/setting-key.ts";

/** The values that the cluster holds, and over them, on a node that runs in a project, those of its profile. */
export class NodeSettings implements SettingsSource {
  readonly #cluster: ClusterSettings;
  readonly #project: Project | undefined;
  readonly #profile: ProfileSettings | undefined;

  constructor(cluster: ClusterSettings, project: Project | undefined) {
    this.#cluster = cluster;
    this.#project = project;
    this.#profile = project && new ProfileSettings(project);
  }

  load(modules: Module[]): ReturnType<SettingsSource["load"]> {
    return this.#load(this.#profile, modules);
  }

  /** A value that belongs to no module, such as another realm's endpoint. */
  async global(kind: SettingKind, name: string): Promise<string | undefined> {
    const asker: Module = { name: "ftl", decls: [{ kind, name, type: { kind: "string" } }] };
    const { problems, ...loaded } = await this.#load(this.#project && new ProfileSettings(this.#project), [asker]);
    const { config, secrets } = withDefaults(loaded);
    const held = kind === "config" ? config : secrets;
    const value = held.get(name) ?? held.get(`ftl.${name}`) ?? (problems[0] && new Failure(problems[0]));
    if (value instanceof Failure) throw value;
    return value === undefined ? undefined : valueText(value);
  }

  watchProfile(onChange: () => void): { close(): void } | undefined {
    return this.#profile?.watch(onChange);
  }

  async #load(profile: ProfileSettings | undefined, modules: Module[]): ReturnType<SettingsSource["load"]> {
    const [held, own] = await Promise.all([this.#cluster.load(), profile?.load(modules)]);
    return {
      config: new Map([...held.config, ...(own?.config ?? [])]),
      secrets: new Map([...held.secrets, ...(own?.secrets ?? [])]),
      secretDefaults: held.secretDefaults,
      problems: own?.problems ?? [],
    };
  }
}
