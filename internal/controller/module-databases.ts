import { dsnName } from "../../schema/model.ts";
import { type DatabaseSource, databasesIn } from "../artefact/migrations.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Databases, DatabasesOptions } from "../database/databases.ts";
import type { Target } from "../database/migrate.ts";
import type { SettingValues } from "../sdk/host.ts";
import type { Artefact } from "./artefact-cache.ts";
import type { ModuleSettings, ResolvedSettings } from "./module-settings.ts";

/** A module's settings, with the URLs of its databases among its secrets. */
export interface Located extends ResolvedSettings {
  databases: { source: DatabaseSource; target: Target }[];
  /** Why a database is not among them. */
  missing: string[];
}

/** Readies the databases of modules for their runners. A node whose modules have none never loads the code for it. */
export class ModuleDatabases {
  readonly #options: DatabasesOptions;
  readonly #settings: ModuleSettings;
  /** For each running module, the URLs at which its migrations are known to have run. */
  readonly #migrated = new WeakMap<Artefact, Map<string, string>>();
  #databases: Promise<Databases> | undefined;

  constructor(options: DatabasesOptions, settings: ModuleSettings) {
    this.#options = options;
    this.#settings = settings;
  }

  async locate(resolved: ResolvedSettings): Promise<Located> {
    const secrets = { ...resolved.values.secrets };
    const located: Located = { ...resolved, values: { ...resolved.values, secrets }, databases: [], missing: [] };
    for (const source of databasesIn(resolved.artefact)) {
      const key = `${source.module}.${source.name}`;
      const secret = dsnName(source.name);
      try {
        // Writes that were meant for a server must not go to a local database instead.
        if (resolved.unreadable.has(secret))
          throw new Failure(`the database ${key} is not opened while the secret ${dsnName(key)} cannot be read`);
        const url: string | undefined = secrets[secret] && JSON.parse(secrets[secret]);
        this.#settings.hide(passwordsIn(url ?? "").map((password) => JSON.stringify(password)));
        const target = await (await this.#load()).locate(key, url);
        secrets[secret] = JSON.stringify(target.url);
        located.databases.push({ source, target });
      } catch (error) {
        located.missing.push(this.#explain(error));
      }
    }
    return located;
  }

  /** The files of the migrations that are still to run, and why any of them cannot. */
  async check(
    { databases, missing }: Located,
    modules: string[],
  ): Promise<{ pending: string[]; warnings: string[]; problems: string[] }> {
    const found = { pending: [] as string[], warnings: [] as string[], problems: [...missing] };
    for (const { source, target } of databases) {
      await (await this.#load()).check(source, target, modules).then(
        ({ pending, warnings }) => {
          found.pending.push(...pending);
          found.warnings.push(...warnings);
        },
        (error) => found.problems.push(this.#explain(error)),
      );
    }
    return found;
  }

  /** Returns what went wrong. */
  async migrate({ artefact, databases, missing }: Located): Promise<string[]> {
    const problems = [...missing];
    const migrated = this.#migrated.get(artefact) ?? new Map<string, string>();
    this.#migrated.set(artefact, migrated);
    for (const { source, target } of databases) {
      if (migrated.get(source.name) === target.url) continue;
      await (await this.#load()).migrate(source, target).then(
        () => migrated.set(source.name, target.url),
        (error) => problems.push(this.#explain(error)),
      );
    }
    return problems;
  }

  /**
   * The values for a module that is already deployed, which runs whatever `problems` its databases have. It stays
   * with the URL that it has until the next one is migrated.
   */
  async ready(resolved: ResolvedSettings): Promise<{ values: SettingValues; problems: string[] }> {
    const located = await this.locate(resolved);
    const problems = await this.migrate(located);
    const { values } = located;
    for (const [name, url] of this.#migrated.get(resolved.artefact) ?? [])
      values.secrets[dsnName(name)] = JSON.stringify(url);
    return { values, problems };
  }

  async stop(): Promise<void> {
    await (await this.#databases)?.stop();
  }

  #load(): Promise<Databases> {
    this.#databases ??= import("../database/databases.ts").then(({ Databases }) => new Databases(this.#options));
    return this.#databases;
  }

  #explain(error: unknown): string {
    return this.#settings.redact(
      messageOf(error) + (error instanceof Failure && error.hint ? `\n  ${error.hint}` : ""),
    );
  }
}

/** As written and as meant: an error may show a password without the rest of its URL. */
function passwordsIn(url: string): string[] {
  const written = [/^[^/]*\/\/[^:/]*:([^/]*)@/, /[?&]password=([^&]*)/].flatMap(
    (pattern) => pattern.exec(url)?.[1] ?? [],
  );
  return written.flatMap((text) => [text, new URLSearchParams(`p=${text.replaceAll("+", "%2B")}`).get("p") ?? text]);
}
