import { type Diagnostic, formatDiagnostic } from "../../schema/diagnostic.ts";
import { digestOf } from "../artefact/manifest.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { BuildResult } from "../build/builder.ts";
import { readBuiltModule } from "../build/built-module.ts";
import { watchBuilds } from "../build/watch.ts";
import type { BuildState } from "../console/build-state.ts";
import { DeployRefused, type DeployRequest, type DeployResult } from "../controller/deployer.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { policyJson } from "../project/policy.ts";
import { moduleSource } from "../project/presets.ts";
import type { Project } from "../project/project.ts";
import type { Node } from "./node.ts";
import { parsePolicy } from "./policy.ts";
import { activePresets, outdatedSettings } from "./preset-notes.ts";

/** How a build and its deploy went. */
interface Attempt extends Pick<BuildState, "problems" | "broken"> {
  /** Absent if nothing could be deployed. */
  deployed?: DeployResult;
  /** Why each of the broken modules that built was not deployed. */
  refusals: Map<string, string>;
  sources: ModuleSource[];
}

export interface DevOptions {
  project: Project;
  presets: string[] | undefined;
  node: Node;
  /** `broken` are the modules that were left out. */
  onDeployed(result: DeployResult, broken: string[]): void;
  onBuildState(state: BuildState): void;
}

/** Builds on every save and deploys what is good. A module that is broken keeps its last good version. */
export function startDevLoop({ project, presets, node, ...listener }: DevOptions): { close(): Promise<void> } {
  const { log, controller, deployer, fleet } = node;
  let shown: BuildState = { building: true, problems: [], broken: [] };
  let attempts: Promise<void> = Promise.resolve();
  let refused: (() => Promise<void>) | undefined;
  let shownPresets = "";
  let profileBroken = false;

  async function readSources(): Promise<ModuleSource[]> {
    const modules = await project.resolvedModules(presets);
    const active = activePresets(modules);
    if (active !== shownPresets) log({ level: "info", message: `presets: ${active || "none"}` });
    shownPresets = active;
    return modules.map(moduleSource);
  }

  function show(state: BuildState): void {
    shown = state;
    node.showBuild(state);
    listener.onBuildState(state);
  }

  async function deploy(request: DeployRequest): Promise<DeployResult> {
    const policy = parsePolicy(policyJson(await project.profile()));
    return deployer.deploy({ ...request, realm: project.realm, policy, tolerate: "anything" });
  }

  /** Deploys the modules that built, and then again without any that fail to load. */
  async function deployGood(build: BuildResult, state: Attempt): Promise<DeployResult> {
    const names = state.sources.map(({ name }) => name);
    const running = new Set(fleet.members.map(({ artefact }) => artefact.digest));
    const changed = build.modules.filter(({ manifest }) => !running.has(manifest));
    const built = await Promise.all(changed.map(({ name }) => readBuiltModule(project.root, name)));
    const contents = built.flatMap(({ manifest, files }) => [manifest, ...files.values()]);
    const files = new Map(contents.map((bytes) => [digestOf(bytes), bytes]));
    for (;;) {
      const good = built.filter(({ name }) => !state.broken.includes(name));
      const modules = good.map(({ name, manifest }) => ({ name, manifest: digestOf(manifest) }));
      try {
        return await deploy({ modules, files, remove: (module) => !names.includes(module) });
      } catch (error) {
        if (!(error instanceof DeployRefused) || error.modules.length === 0) throw error;
        state.problems.push({ message: error.message });
        state.broken.push(...error.modules);
        for (const name of error.modules) state.refusals.set(name, error.message);
      }
    }
  }

  /** What the store holds is the last good version of everything. */
  async function fallBack(error: unknown, state: Attempt): Promise<void> {
    state.problems.push(problemOf(error));
    if (controller.release) return;
    await controller.follow().catch((failure) => state.problems.push(problemOf(failure)));
    if (fleet.members.length > 0)
      log({ level: "warn", message: "the last good version serves, with the presets that it was built with" });
  }

  function report(state: Attempt): void {
    const { problems, broken, deployed } = state;
    const serving = new Set(fleet.members.map(({ deployment }) => deployment.module));
    const absent = broken.filter((name) => !serving.has(name));
    const nothing = !deployed && serving.size === 0 ? "the project has errors" : undefined;
    node.withholdReadiness(absent.length > 0 ? `not built: ${absent.join(", ")}` : nothing);

    for (const problem of problems) log({ level: "error", message: formatDiagnostic(problem) });
    for (const message of deployed?.warnings ?? []) log({ level: "warn", message });
    for (const source of state.sources.filter(({ name }) => broken.includes(name))) {
      const kept = fleet.members.find(({ deployment }) => deployment.module === source.name);
      if (!kept) continue;
      const outdated = outdatedSettings(kept.artefact.manifest, source).join(", ");
      const caution = outdated && `, which was built with other presets or settings: it differs in ${outdated}`;
      log({ level: "warn", message: `${source.name} keeps serving its last good version${caution}` });
    }
    const unbuilt = "it does not build, and the log of ftl dev says why";
    node.showBroken(new Map(broken.map((name) => [name, state.refusals.get(name) ?? unbuilt])));
    if (shown.problems.length > 0 && problems.length === 0) log({ level: "info", message: "no errors" });
    if (deployed) listener.onDeployed(deployed, broken);
    show({ building: false, problems, broken });
  }

  async function attempt(build: BuildResult, sources: ModuleSource[], again = false): Promise<void> {
    const state: Attempt = {
      problems: [...build.diagnostics],
      broken: [...build.failed],
      refusals: new Map(),
      sources,
    };
    try {
      state.deployed = await deployGood(build, state);
    } catch (error) {
      await fallBack(error, state);
    }
    if (build.blocked.length > 0)
      log({ level: "warn", message: `${build.blocked.join(", ")}: not built until the imported modules are` });
    const mendable = !state.deployed || state.refusals.size > 0;
    refused = mendable ? () => attempt(build, sources, true) : undefined;
    const isNews = state.deployed?.started.length || !Bun.deepEquals(state.problems, shown.problems);
    if (!again || isNews) report(state);
  }

  /** What kept a module that builds from being deployed may be mended with no save: a secret, the profile, a database. */
  function retryRefused(): void {
    attempts = attempts.then(() => refused?.());
  }

  async function applyProfile(): Promise<void> {
    if (!controller.release) return;
    try {
      await deploy({});
      if (profileBroken) log({ level: "info", message: "the profile is in force again" });
      profileBroken = false;
    } catch (error) {
      profileBroken = true;
      log({ level: "error", message: formatDiagnostic(problemOf(error)) });
    }
  }

  node.onDatabaseCommand.push(retryRefused);
  node.onSettingsChange.push(retryRefused, () => void applyProfile());

  show(shown);
  log({ level: "info", message: "building" });
  return watchBuilds({
    root: project.root,
    realm: project.realm,
    sources: readSources,
    onBusy: (building) => show({ ...shown, building }),
    onBuild(build, sources) {
      attempts = attempts.then(() => attempt(build, sources));
      return attempts;
    },
    onError(error) {
      const state: Attempt = { problems: [], broken: [], refusals: new Map(), sources: [] };
      // Or a retry of the last build would pass for the end of this error.
      refused = undefined;
      void fallBack(error, state).then(() => report(state));
    },
  });
}

function problemOf(error: unknown): Diagnostic {
  return { message: messageOf(error), hint: error instanceof Failure ? error.hint : undefined };
}
