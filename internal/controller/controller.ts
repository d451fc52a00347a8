import type { Module } from "../../schema/model.ts";
import { digestOf } from "../artefact/manifest.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import type { Deployment, DeploymentStore, Release } from "../store/deployments.ts";
import type { Artefact, ArtefactCache } from "./artefact-cache.ts";
import { type Fleet, type Member, modulesOf } from "./fleet.ts";
import type { ModuleSettings } from "./module-settings.ts";
import { incompatibilities, invalidities } from "./release-checks.ts";

const keptDeployments = 20;
/** An upload has this long to be deployed before it may be pruned. */
const uploadGraceMs = 60 * 60_000;

export interface DeployRequest {
  realm: string;
  policy: unknown;
  /** Digests of manifests that have been uploaded. */
  manifests: string[];
  /** Picks the running modules to stop. */
  remove(module: string): boolean;
  /** Turns what would break, and missing settings, from reasons to refuse into warnings. */
  lenient: boolean;
}

export interface DeployResult {
  started: Deployment[];
  removed: string[];
  warnings: string[];
}

/** A deploy that changed nothing. `modules` are those that failed to load, if that is why. */
export class DeployRefused extends Failure {
  readonly modules: string[];

  constructor(reasons: string[], modules: string[] = []) {
    super(reasons.join("\n"));
    this.modules = modules;
  }
}

export interface ControllerOptions {
  store: DeploymentStore;
  artefacts: ArtefactCache;
  fleet: Fleet;
  settings: ModuleSettings;
  log: Log;
  /** Readies the rest of the node for a release, and returns what to do in the instant that traffic moves. */
  prepare(modules: Module[], policy: unknown): Promise<() => void>;
}

/** Changes the release in the store, and keeps this node running what the store says. */
export class Controller {
  readonly #options: ControllerOptions;
  #release: Release | undefined;
  #queue: Promise<unknown> = Promise.resolve();

  constructor(options: ControllerOptions) {
    this.#options = options;
  }

  /** What this node runs, once it has started. */
  get release(): Release | undefined {
    return this.#release;
  }

  async upload(files: Uint8Array[]): Promise<void> {
    if (files.length === 0) return;
    await this.#options.store.putArtefacts(files.map((bytes) => ({ digest: digestOf(bytes), bytes })));
  }

  /** Runs what the store holds. A module that fails to start is logged, and its supervisor goes on trying. */
  resume(): Promise<void> {
    return this.#inTurn(async () => {
      const release = await this.#options.store.release();
      if (release.revision !== this.#release?.revision)
        await this.#promote(release, await this.#keep(release.deployments));
    });
  }

  /** Switches all the modules or none. New runners have loaded before they get traffic. */
  deploy(request: DeployRequest): Promise<DeployResult> {
    return this.#inTurn(async () => {
      for (;;) {
        const result = await this.#tryDeploy(request);
        if (result) return result;
      }
    });
  }

  /** Gives running modules the values that their settings have now. */
  refreshSettings(): Promise<void> {
    return this.#inTurn(async () => {
      const { fleet, settings, log } = this.#options;
      const resolved = await settings.resolve(
        fleet.members.map(({ artefact }) => artefact),
        { changed: true },
      );
      for (const { artefact, values, problems } of resolved) {
        const changed = fleet.members.find((member) => member.artefact === artefact)?.supervisor.setSettings(values);
        if (changed) for (const message of problems) log({ level: "warn", message });
      }
    });
  }

  /** Resolves once the work under way has ended. */
  settled(): Promise<void> {
    return this.#inTurn(async () => {});
  }

  /** Nothing if another node changed the release meanwhile. */
  async #tryDeploy({ realm, policy, manifests, remove, lenient }: DeployRequest): Promise<DeployResult | undefined> {
    const { store, artefacts, fleet, settings } = this.#options;
    const before = await store.release();
    if (before.realm !== undefined && before.realm !== realm) {
      throw new DeployRefused([`this cluster serves the realm ${before.realm}, not ${realm}`]);
    }
    const active = new Set(before.deployments.map(({ manifest }) => manifest));
    const changed = await Promise.all(
      manifests.filter((digest) => !active.has(digest)).map((d) => artefacts.unpack(d)),
    );
    const removed = before.deployments.map(({ module }) => module).filter(remove);
    const touched = new Set([...changed.map(({ manifest }) => manifest.module), ...removed]);
    const members = await this.#keep(before.deployments.filter(({ module }) => !touched.has(module)));
    try {
      const all = [...members.map(({ artefact }) => artefact), ...changed];
      const invalid = invalidities(
        realm,
        changed,
        all.map(({ schema }) => schema.module),
      );
      if (invalid.length > 0) throw new DeployRefused(invalid);
      const resolved = await settings.resolve(changed);
      const warnings = [...incompatibilities(all, touched), ...resolved.flatMap(({ problems }) => problems)];
      if (warnings.length > 0 && !lenient) throw new DeployRefused(warnings);

      const fresh = resolved.map(({ artefact, values }) => fleet.launch(deploymentOf(artefact), artefact, values));
      members.push(...fresh);
      await requireLoaded(fresh);
      const add = fresh.map(({ deployment }) => deployment);
      const switches = touched.size > 0 || before.realm === undefined || !Bun.deepEquals(policy, before.policy);
      if (switches && !(await store.switch({ from: before.revision, realm, policy, add, remove: removed })))
        return undefined;
      const deployments = members.map(({ deployment }) => deployment);
      await this.#promote({ revision: before.revision + (switches ? 1 : 0), realm, policy, deployments }, members);
      if (switches) this.#prune();
      return { started: add, removed, warnings };
    } finally {
      const live = new Set(fleet.members);
      for (const member of members) if (!live.has(member)) void fleet.retire(member, 0);
      for (const artefact of changed)
        if (!members.some((member) => member.artefact === artefact)) void artefacts.remove(artefact);
    }
  }

  /** Members for deployments that are already on record: running ones as they are, and the others started. */
  async #keep(deployments: Deployment[]): Promise<Member[]> {
    const { artefacts, fleet, settings, log } = this.#options;
    const running = new Map(fleet.members.map((member) => [member.deployment.id, member]));
    const unpacked = new Map<Artefact, Deployment>();
    const unpack = (deployment: Deployment): Promise<unknown> =>
      artefacts.unpack(deployment.manifest).then(
        (artefact) => unpacked.set(artefact, deployment),
        (error) => log({ level: "error", source: deployment.module, message: `cannot start: ${messageOf(error)}` }),
      );
    await Promise.all(deployments.filter(({ id }) => !running.has(id)).map(unpack));
    const started = (await settings.resolve([...unpacked.keys()])).map(({ artefact, values, problems }) => {
      for (const message of problems) log({ level: "warn", message });
      return fleet.launch(unpacked.get(artefact) as Deployment, artefact, values);
    });
    return [...deployments.flatMap(({ id }) => running.get(id) ?? []), ...started];
  }

  async #promote(release: Release, members: Member[]): Promise<void> {
    await Promise.all(members.map(({ supervisor }) => supervisor.started));
    const activate = await this.#options.prepare(modulesOf(members), release.policy);
    this.#options.fleet.promote(members);
    activate();
    this.#release = release;
  }

  #prune(): void {
    const { store, log } = this.#options;
    store
      .prune({ keep: keptDeployments, before: Date.now() - uploadGraceMs })
      .catch((error) => log({ level: "warn", message: `old deployments were not pruned: ${messageOf(error)}` }));
  }

  #inTurn<T>(work: () => Promise<T>): Promise<T> {
    const result = this.#queue.then(work);
    this.#queue = result.catch(() => {});
    return result;
  }
}

function deploymentOf({ digest, manifest }: Artefact): Deployment {
  return {
    id: `${manifest.module}-${Buffer.from(crypto.getRandomValues(new Uint8Array(5))).toString("hex")}`,
    module: manifest.module,
    manifest: digest,
    artefacts: [digest, ...Object.values(manifest.files)],
    createdAt: Date.now(),
  };
}

async function requireLoaded(members: Member[]): Promise<void> {
  const failures = await Promise.all(members.map(({ supervisor }) => supervisor.started));
  const failed = members.filter((_, i) => failures[i]).map(({ deployment }) => deployment.module);
  if (failed.length > 0)
    throw new DeployRefused(
      failures.flatMap((failure) => failure?.message ?? []),
      failed,
    );
}
