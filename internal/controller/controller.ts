import type { Module } from "../../schema/model.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import type { SettingValues } from "../sdk/host.ts";
import type { Deployment, DeploymentStore, Release } from "../store/deployments.ts";
import type { Artefact, ArtefactCache } from "./artefact-cache.ts";
import { type Fleet, type Member, modulesOf } from "./fleet.ts";
import type { ModuleDatabases } from "./module-databases.ts";
import type { ModuleSettings, ResolvedSettings } from "./module-settings.ts";

const retryFailedReleaseMs = 10_000;
const retryDatabasesMs = 10_000;

export interface ControllerOptions {
  store: DeploymentStore;
  artefacts: ArtefactCache;
  fleet: Fleet;
  settings: ModuleSettings;
  databases: ModuleDatabases;
  log: Log;
  /** Readies the rest of the node for a release, and returns what to do in the instant that traffic moves. */
  prepare(modules: Module[], release: Release): Promise<() => void>;
}

/** Keeps this node running the release that the store holds. */
export class Controller {
  readonly #options: ControllerOptions;
  #release: Release | undefined;
  #failed: { revision: number; at: number } | undefined;
  #queue: Promise<unknown> = Promise.resolve();
  #databaseRetry: Timer | undefined;
  #databaseProblems = new WeakMap<Artefact, string>();
  /** By deployment id. */
  readonly #refusals = new Map<string, string>();
  #stopped = false;

  constructor(options: ControllerOptions) {
    this.#options = options;
  }

  /** What this node runs, once it has started. */
  get release(): Release | undefined {
    return this.#release;
  }

  /** The deployments of that release that have no runner, since their files or signatures were refused. */
  get unstarted(): { deployment: Deployment; cause: string | undefined }[] {
    const running = new Set(this.#options.fleet.members.map(({ deployment }) => deployment.id));
    return (this.#release?.deployments ?? [])
      .filter(({ id }) => !running.has(id))
      .map((deployment) => ({ deployment, cause: this.#refusals.get(deployment.id) }));
  }

  /**
   * Catches up with the store. A node that is serving stays on its release until all of the next one starts here.
   * One that is not yet serving runs whatever does start, and tries the rest again.
   */
  follow(): Promise<void> {
    return this.inTurn(async () => {
      const { store, fleet, log } = this.#options;
      const revision = await store.revision();
      if (revision === this.#release?.revision && fleet.members.length === this.#release.deployments.length) return;
      if (revision === this.#failed?.revision && Date.now() - this.#failed.at < retryFailedReleaseMs) return;
      const release = await store.release();
      const members = await this.membersFor(release.deployments);
      try {
        const fresh = members.filter((member) => !fleet.members.includes(member));
        const failures = (await Promise.all(fresh.map(({ supervisor }) => supervisor.started))).filter(Boolean);
        const whole = failures.length === 0 && members.length === release.deployments.length;
        if (!whole) this.#failed = { revision, at: Date.now() };
        if (whole || !this.#release) return await this.promote(release, members);
        const causes = failures.map((failure) => `\n${failure?.message}`).join("");
        log({
          level: "error",
          message: `release ${revision} does not start on this node, so the last one serves on${causes}`,
        });
      } finally {
        this.discard(members);
      }
    });
  }

  /** Gives running modules the values that their settings have now. */
  refreshSettings({ changed = true } = {}): Promise<void> {
    return this.inTurn(async () => {
      const { fleet, settings, log } = this.#options;
      const artefacts = fleet.members.map(({ artefact }) => artefact);
      const refresh = async (resolved: ResolvedSettings): Promise<void> => {
        const member = fleet.members.find(({ artefact }) => artefact === resolved.artefact);
        const differ = member?.supervisor.setSettings(await this.#withDatabases(resolved));
        if (differ) for (const message of resolved.problems) log({ level: "warn", message });
      };
      await Promise.all((await settings.resolve(artefacts, { changed })).map(refresh));
    });
  }

  /** Members for deployments that are on record: running ones as they are, and the others started if they can be. */
  async membersFor(deployments: Deployment[]): Promise<Member[]> {
    const { artefacts, fleet, settings, log } = this.#options;
    const running = new Map(fleet.members.map((member) => [member.deployment.id, member]));
    const unpacked = new Map<Artefact, Deployment>();
    const unpack = (deployment: Deployment): Promise<unknown> =>
      artefacts.unpack({ name: deployment.module, manifest: deployment.manifest }).then(
        (artefact) => unpacked.set(artefact, deployment),
        (error) => {
          const message = `cannot start: ${messageOf(error)}`;
          this.#refusals.set(deployment.id, message);
          log({ level: "error", source: deployment.module, message });
        },
      );
    await Promise.all(deployments.filter(({ id }) => !running.has(id)).map(unpack));
    const resolved = unpacked.size === 0 ? [] : await settings.resolve([...unpacked.keys()]);
    const started = resolved.map(async (own) => {
      for (const message of own.problems) log({ level: "warn", message });
      return fleet.launch(unpacked.get(own.artefact) as Deployment, own.artefact, await this.#withDatabases(own));
    });
    return [...deployments.flatMap(({ id }) => running.get(id) ?? []), ...(await Promise.all(started))];
  }

  async promote(release: Release, members: Member[]): Promise<void> {
    await Promise.all(members.map(({ supervisor }) => supervisor.started));
    const activate = await this.#options.prepare(modulesOf(members), release);
    this.#options.fleet.promote(members);
    this.#release = release;
    activate();
    for (const id of this.#refusals.keys())
      if (!release.deployments.some((own) => own.id === id)) this.#refusals.delete(id);
  }

  /** Stops those of `members` that were not promoted. */
  discard(members: Member[]): void {
    const { fleet } = this.#options;
    for (const member of members) if (!fleet.members.includes(member)) void fleet.retire(member, 0);
  }

  /** Runs `work` after all that was asked before: one change at a time. */
  inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }

  /** Resolves once the change under way is over. */
  stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#databaseRetry);
    return this.inTurn(async () => {});
  }

  /** A database that is away does not keep a deployed module from running, and is tried again until it is back. */
  async #withDatabases(resolved: ResolvedSettings): Promise<SettingValues> {
    const { databases, log } = this.#options;
    const { values, problems } = await databases.ready(resolved);
    const message = problems.join("\n");
    if (message && message !== this.#databaseProblems.get(resolved.artefact)) log({ level: "error", message });
    this.#databaseProblems.set(resolved.artefact, message);
    if (message && !this.#stopped) {
      this.#databaseRetry ??= setTimeout(() => {
        this.#databaseRetry = undefined;
        this.refreshSettings({ changed: false }).catch((error) => log({ level: "error", message: messageOf(error) }));
      }, retryDatabasesMs);
    }
    return values;
  }
}
