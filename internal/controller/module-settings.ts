import { declsOf, type Module } from "../../schema/model.ts";
import { indexOf } from "../artefact/types.ts";
import type { Log } from "../base/log.ts";
import type { SettingValues } from "../sdk/host.ts";
import { redactor } from "../settings/redactor.ts";
import { resolveValues, type StoredSettings } from "../settings/resolve.ts";
import { lookupOrder, settingKinds } from "../settings/setting-key.ts";
import type { Artefact } from "./artefact-cache.ts";
import { Unopenable } from "./cluster-key.ts";

export interface HeldSettings extends StoredSettings {
  /** For the secrets that are not set. */
  secretDefaults?: Map<string, unknown>;
}

/** Where a node's config and secrets come from. */
export interface SettingsSource {
  /** Reads what `modules` declare. `problems` are failures of the source as a whole. */
  load(modules: Module[]): Promise<HeldSettings & { problems: string[] }>;
}

export interface ResolvedSettings {
  artefact: Artefact;
  values: SettingValues;
  problems: string[];
  /** The module's secrets that have no value, but may well be set. */
  unreadable: Set<string>;
}

/** Gives each module its own values, and hides every secret that it has given out. */
export class ModuleSettings {
  readonly #source: SettingsSource;
  readonly #log: Log;
  /** The latest version of each module that was asked about. */
  readonly #modules = new Map<string, Module>();
  /** Replaced secrets stay: a runner may still log one. */
  readonly #secrets = new Set<string>();
  #loaded: { stored: HeldSettings; declared: Set<string>; failed: boolean } | undefined;
  #hide: ((text: string) => string) | undefined;

  constructor(source: SettingsSource, log: Log) {
    this.#source = source;
    this.#log = log;
  }

  /** The source is read again only if it has changed or a new name is declared: it may be as slow as a vault. */
  async resolve(
    artefacts: Artefact[],
    { changed, secretDefaults }: { changed?: boolean; secretDefaults?: Map<string, unknown> | undefined } = {},
  ): Promise<ResolvedSettings[]> {
    const modules = artefacts.map(({ schema }) => schema.module);
    for (const module of modules) this.#modules.set(module.name, module);
    if (changed || !this.#loaded || !declaredBy(modules).isSubsetOf(this.#loaded.declared)) {
      const all = [...this.#modules.values()];
      const { problems, ...stored } = await this.#source.load(all);
      for (const message of problems) this.log({ level: "error", message });
      const failed = problems.length > 0;
      this.#loaded = { stored, declared: failed ? new Set() : declaredBy(all), failed };
    }
    const { failed } = this.#loaded;
    const stored = withDefaults(this.#loaded.stored, secretDefaults);
    const resolved = artefacts.map((artefact) => resolveFor(artefact, stored, failed));
    this.hide(resolved.flatMap(({ values }) => Object.values(values.secrets)));
    return resolved;
  }

  readonly redact = (text: string): string => this.#hide?.(text) ?? text;

  /** The node's log, with secrets hidden. */
  readonly log: Log = (entry) => {
    if (!this.#hide) return this.#log(entry);
    const { message, stack, fields } = entry;
    this.#log({
      ...entry,
      message: this.redact(message),
      stack: stack && this.redact(stack),
      fields: this.#redactJson(fields) as typeof fields,
    });
  };

  #redactJson(value: unknown): unknown {
    if (typeof value === "string") return this.redact(value);
    if (typeof value === "number" && this.redact(String(value)) !== String(value)) return this.redact(String(value));
    if (Array.isArray(value)) return value.map((item) => this.#redactJson(item));
    if (typeof value !== "object" || value === null) return value;
    return Object.fromEntries(Object.entries(value).map(([key, item]) => [this.redact(key), this.#redactJson(item)]));
  }

  /** `secrets` are JSON texts. */
  hide(secrets: string[]): void {
    const known = this.#secrets.size;
    for (const secret of secrets) this.#secrets.add(secret);
    if (this.#secrets.size > known) this.#hide = redactor(this.#secrets);
  }
}

/** `defaults` are those of a deploy that is being checked, or else the ones that are held. */
export function withDefaults(
  held: HeldSettings,
  defaults: HeldSettings["secretDefaults"] = held.secretDefaults,
): StoredSettings {
  const unset = [...(defaults ?? [])].filter(
    ([key]) => !lookupOrder(key).some((candidate) => held.secrets.has(candidate)),
  );
  return { config: held.config, secrets: new Map([...unset, ...held.secrets]) };
}

function resolveFor(artefact: Artefact, stored: StoredSettings, sourceFailed: boolean): ResolvedSettings {
  const { schema, manifest } = artefact;
  const index = indexOf(schema);
  const { values, problems } = resolveValues(schema.module, manifest.config, stored, index);
  const agents = Object.entries(manifest.agents ?? {}).map(
    ([name, { config }]) => [name, resolveValues(schema.module, config, stored, index)] as const,
  );
  if (agents.length > 0) values.agents = Object.fromEntries(agents.map(([name, own]) => [name, own.values.config]));
  const unopened = unopenedIn(schema.module, stored);
  if (unopened.length > 0) values.unopened = Object.fromEntries(unopened);
  const unreadable = declsOf(schema.module, "secret")
    .map(({ name }) => name)
    .filter((name) => !Object.hasOwn(values.secrets, name))
    .filter((name) => sourceFailed || lookupOrder(`${manifest.module}.${name}`).some((key) => stored.secrets.has(key)));
  const all = new Set([problems, ...agents.map(([, own]) => own.problems)].flat());
  return { artefact, values, problems: [...all], unreadable: new Set(unreadable) };
}

function unopenedIn(module: Module, { config, secrets }: StoredSettings): [string, string][] {
  return settingKinds.flatMap((kind) =>
    declsOf(module, kind).flatMap(({ name }): [string, string][] => {
      const held = kind === "config" ? config : secrets;
      const value = held.get(lookupOrder(`${module.name}.${name}`).find((key) => held.has(key)) ?? "");
      return value instanceof Unopenable ? [[`${kind} ${name}`, value.message]] : [];
    }),
  );
}

function declaredBy(modules: Module[]): Set<string> {
  const settings = (module: Module) => [...declsOf(module, "config"), ...declsOf(module, "secret")];
  return new Set(
    modules.flatMap((module) => settings(module).map(({ kind, name }) => `${kind} ${module.name}.${name}`)),
  );
}
