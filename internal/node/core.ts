import { routeProblems } from "../../schema/http/policy-problems.ts";
import type { Module } from "../../schema/model.ts";
import { pinnedManifests, strandedInvocations } from "../agents/stranded-invocations.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { ArtefactCache } from "../controller/artefact-cache.ts";
import { ClusterKey } from "../controller/cluster-key.ts";
import { ClusterSettings } from "../controller/cluster-settings.ts";
import { Controller } from "../controller/controller.ts";
import { Deployer } from "../controller/deployer.ts";
import { Fleet } from "../controller/fleet.ts";
import { keyDisagreement } from "../controller/key-agreement.ts";
import { ModuleDatabases } from "../controller/module-databases.ts";
import { ModuleSettings } from "../controller/module-settings.ts";
import { OlderVersions } from "../controller/older-versions.ts";
import { Signatures } from "../controller/signatures.ts";
import { type Durable, startDurable } from "../durable/durable.ts";
import { strandedWork } from "../durable/stranded-work.ts";
import type { Project } from "../project/project.ts";
import { realmWarnings } from "../realm/settings.ts";
import { Router } from "../router/router.ts";
import { setCommand } from "../settings/setting-key.ts";
import { openStore } from "../store/open.ts";
import type { Store } from "../store/store.ts";
import type { Tracing } from "../timeline/history.ts";
import { type RunningTimeline, Timeline } from "../timeline/timeline.ts";
import { watchCluster } from "./cluster-watch.ts";
import { NodeSettings } from "./node-settings.ts";
import type { Policy } from "./policy.ts";

export interface CoreOptions {
  dataDir: string;
  database: string | undefined;
  /** The project that the node runs in, whose profile then supplies config and secrets. */
  project: Project | undefined;
  clusterKey: string | undefined;
  /** Ids of cluster keys that are gone for good, whose values must not keep the node from starting. */
  lostKeyIds?: string[] | undefined;
  /** Files of the public keys that must have signed what runs. */
  publicKeys: string[];
  retentionMs: number;
  trace: Tracing;
  log: Log;
}

/** A node without its ports: the store, the runners and the durable work. */
export interface Core {
  /** With secrets hidden. */
  log: Log;
  store: Store;
  timeline: Timeline;
  traces: RunningTimeline;
  router: Router;
  durable: Durable;
  artefacts: ArtefactCache;
  fleet: Fleet;
  controller: Controller;
  deployer: Deployer;
  signatures: Signatures;
  cluster: ClusterSettings;
  clusterKeyIds: string[];
  globalSetting: NodeSettings["global"];
  settings: ModuleSettings;
  /** Called in the instant that traffic moves to a release. */
  onRelease: ((modules: Module[], policy: Policy, realm: string | undefined) => void)[];
  onSettingsChange: (() => void)[];
  /** Called when `ftl db` has been at a local database, which may now take a migration that it refused. */
  onDatabaseCommand: (() => void)[];
  /** Passes changed values on to all that use them. */
  refreshSettings(): Promise<void>;
}

/** What must be undone to stop it goes on `parts`. */
export async function startCore(options: CoreOptions, parts: AsyncDisposableStack): Promise<Core> {
  const { dataDir, database, retentionMs } = options;
  const key = new ClusterKey({ given: options.clusterKey, dataDir: database === undefined ? dataDir : undefined });
  const store = await openStore({ database, dataDir, log: options.log });
  parts.defer(() => store.close());
  const cluster = new ClusterSettings(store.records, key, options.log);
  await cluster.adoptKey(options.lostKeyIds ?? []);
  const disagreement = database !== undefined && (await keyDisagreement(store.records, key.ids));
  if (disagreement) options.log({ level: "warn", message: disagreement });
  const sources = new NodeSettings(cluster, options.project);
  const timeline = new Timeline(options.trace);
  const settings = new ModuleSettings(sources, (entry) => {
    timeline.log(entry);
    options.log(entry);
  });
  const { log, redact } = settings;

  const globalSetting: Core["globalSetting"] = async (kind, name) => {
    const value = await sources.global(kind, name);
    if (kind === "secret" && value !== undefined) settings.hide([JSON.stringify(value)]);
    return value;
  };

  const router = new Router(log);
  router.observer = timeline.tracer;
  const traces = await timeline.start({ records: store.records, invoke: router.invoke, redact, log });
  parts.defer(traces.stop);
  const signatures = new Signatures(store.records, options.publicKeys);
  const artefacts = new ArtefactCache(store.deployments, signatures, dataDir);
  parts.defer(() => artefacts.close());
  const onDatabaseCommand: Core["onDatabaseCommand"] = [];
  const databases = new ModuleDatabases(
    {
      // Nodes that share a store would each have data of their own.
      dataDir: options.project && database === undefined ? dataDir : undefined,
      log,
      onCommand() {
        for (const listener of onDatabaseCommand) listener();
      },
    },
    settings,
  );
  parts.defer(() => databases.stop());
  const fleet = new Fleet({ router, artefacts, log, redact, publicKeys: signatures.keyPaths });
  parts.defer(() => fleet.stop());
  const durable = startDurable({ store, invoke: router.invoke, invokeInOrder: router.invokeInOrder, log, retentionMs });
  parts.defer(() => durable.stop());
  router.offer(durable.services);

  const onRelease: Core["onRelease"] = [];
  const shared = { store: store.deployments, artefacts, fleet, settings, databases, log };
  const older = new OlderVersions(shared);
  router.olderVersion = (digest) => older.get(digest);
  const controller = new Controller({
    ...shared,
    async prepare(modules, release) {
      const policy = (release.policy ?? {}) as Policy;
      await durable.apply(modules, policy);
      return () => {
        for (const listener of onRelease) listener(modules, policy, release.realm);
        durable.activate();
      };
    },
  });
  parts.defer(() => controller.stop());
  const deployer = new Deployer({
    ...shared,
    controller,
    signatures,
    strandedWork: async (before, after) =>
      (
        await Promise.all([strandedWork, strandedInvocations].map((find) => find(store.mailboxes, before, after)))
      ).flat(),
    pinnedManifests: () => pinnedManifests(store.mailboxes),
    realmWarnings: (callers, secretDefaults) =>
      realmWarnings(
        callers.map(({ schema }) => schema),
        async (kind, name) =>
          kind === "secret" && secretDefaults?.has(name) ? String(secretDefaults.get(name)) : globalSetting(kind, name),
      ),
    async policyProblems(modules, stored, secretDefaults) {
      const policy = (stored ?? {}) as Policy;
      const problems = routeProblems(modules, policy);
      for (const { clientSecretName: name } of Object.values(policy.securitySchemes ?? {})) {
        if (name === undefined || secretDefaults?.has(name) || (await globalSetting("secret", name)) !== undefined)
          continue;
        problems.push(`the secret ${name} has no value; set it with: ${setCommand("secret", name)}`);
      }
      return problems;
    },
  });

  const onSettingsChange: Core["onSettingsChange"] = [];
  const refreshSettings = (): Promise<void> => {
    for (const listener of onSettingsChange) listener();
    return controller.refreshSettings();
  };
  const report = (error: unknown): void => log({ level: "error", message: messageOf(error) });
  const watchers = [
    sources.watchProfile(() => void refreshSettings().catch(report)),
    database !== undefined &&
      watchCluster({
        // `ftl dev` first deploys what is on disk now, so that older code takes no stored work meanwhile.
        followRelease: async () => controller.release && controller.follow(),
        settingsVersion: () => cluster.version(),
        onSettingsChange: refreshSettings,
        log,
      }),
  ];
  for (const watcher of watchers) if (watcher) parts.defer(() => watcher.close());

  return {
    log,
    store,
    timeline,
    traces,
    router,
    durable,
    artefacts,
    fleet,
    controller,
    deployer,
    signatures,
    cluster,
    clusterKeyIds: key.ids,
    globalSetting,
    settings,
    onRelease,
    onSettingsChange,
    onDatabaseCommand,
    refreshSettings,
  };
}
