import { dsnName } from "../../schema/model.ts";
import type { DatabaseSource } from "../artefact/migrations.ts";
import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { localFolder } from "./local/address.ts";
import { leftBehind } from "./local/left-behind.ts";
import { LocalDatabase } from "./local/local-database.ts";
import { connectTo, migrate, standingOf, type Target } from "./migrate.ts";

export interface DatabasesOptions {
  /** Where to keep the databases that have no URL. A cluster has no such place. */
  dataDir: string | undefined;
  log: Log;
  /** `ftl db` has been at a local database, so a migration that was refused may now run. */
  onCommand(): void;
}

/** The databases of a node's modules: finds them, hosts the local ones, and migrates them. */
export class Databases {
  readonly #options: DatabasesOptions;
  readonly #local = new Map<string, Promise<LocalDatabase>>();

  constructor(options: DatabasesOptions) {
    this.#options = options;
  }

  /** `url` is the value of the database's secret. */
  async locate(key: string, url: string | undefined): Promise<Target> {
    if (url !== undefined) return { key, url, local: false };
    const { dataDir, log, onCommand } = this.#options;
    if (dataDir === undefined)
      throw new Failure(`the database ${key} has no URL`, `set it with: ftl secret set ${dsnName(key)}`);
    if (!this.#local.has(key)) {
      const warn = (message: string): void => log({ level: "warn", message: `${key}: ${message}` });
      const dir = localFolder(dataDir, key);
      const opening = LocalDatabase.open({ key, dir, warn, onCommand });
      this.#local.set(key, opening);
      opening.catch(() => this.#local.delete(key));
    }
    return { key, url: (await (this.#local.get(key) as Promise<LocalDatabase>)).url, local: true };
  }

  /**
   * `pending` are the files of the migrations that are still to run. Throws if the database cannot take them.
   * `modules` are all that will be running.
   */
  async check(
    source: DatabaseSource,
    target: Target,
    modules: string[],
  ): Promise<{ pending: string[]; warnings: string[] }> {
    const { dataDir, log } = this.#options;
    // Logged at once: connecting makes the database, so a deploy that then fails would leave it unsaid for good.
    if (target.local && dataDir !== undefined)
      for (const message of leftBehind(dataDir, source, modules)) log({ level: "warn", message });
    await using sql = await connectTo(target);
    const { pending, unknown } = await standingOf(sql, source, target);
    return {
      pending: pending.map(({ file }) => file),
      warnings: unknown.map(
        ({ name }) => `the migration ${name} stays applied to ${target.key}, and this code does not have it`,
      ),
    };
  }

  async migrate(source: DatabaseSource, target: Target): Promise<void> {
    await using sql = await connectTo(target);
    await migrate(sql, source, target, ({ name }) =>
      this.#options.log({ level: "info", message: `migrated ${target.key}: ${name}` }),
    );
  }

  async stop(): Promise<void> {
    await Promise.allSettled([...this.#local.values()].map(async (opening) => (await opening).stop()));
  }
}
