import { type Diagnostic, formatDiagnostic } from "../../schema/diagnostic.ts";
import { digestOf } from "../artefact/manifest.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { BuildResult } from "../build/builder.ts";
import { readBuiltModule } from "../build/built-module.ts";
import { watchBuilds } from "../build/watch.ts";
import type { BuildState } from "../console/build-state.ts";
import { DeployRefused, type DeployRequest, type DeployResult } from "../controller/deployer.ts";
import { policyJson } from "../project/policy.ts";
import type { Project } from "../project/project.ts";
import type { Node } from "./node.ts";
import { parsePolicy } from "./policy.ts";

/** How a build and its deploy went. */
interface Attempt extends Pick<BuildState, "problems" | "broken"> {
  /** Absent if nothing could be deployed. */
  deployed?: DeployResult;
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
  async function deployGood(build: BuildResult, names: string[], state: Attempt): Promise<DeployResult> {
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
      }
    }
  }

  /** What the store holds is the last good version of everything. */
  async function fallBack(error: unknown, state: Attempt): Promise<void> {
    state.problems.push(problemOf(error));
    if (!controller.release) await controller.follow().catch((failure) => state.problems.push(problemOf(failure)));
  }

  function report(state: Attempt): void {
    const { problems, broken, deployed } = state;
    const serving = new Set(fleet.members.map(({ deployment }) => deployment.module));
    const absent = broken.filter((name) => !serving.has(name));
    const nothing = !deployed && serving.size === 0 ? "the project has errors" : undefined;
    node.withholdReadiness(absent.length > 0 ? `not built: ${absent.join(", ")}` : nothing);

    for (const problem of problems) log({ level: "error", message: formatDiagnostic(problem) });
    for (const message of deployed?.warnings ?? []) log({ level: "warn", message });
    for (const name of broken.filter((name) => serving.has(name))) {
      log({ level: "warn", message: `${name} keeps serving its last good version` });
    }
    if (shown.problems.length > 0 && problems.length === 0) log({ level: "info", message: "no errors" });
    if (deployed) listener.onDeployed(deployed, broken);
    show({ building: false, problems, broken });
  }

  async function attempt(build: BuildResult, names: string[], again = false): Promise<void> {
    const state: Attempt = { problems: [...build.diagnostics], broken: [...build.failed] };
    try {
      state.deployed = await deployGood(build, names, state);
    } catch (error) {
      await fallBack(error, state);
    }
    if (build.blocked.length > 0)
      log({ level: "warn", message: `${build.blocked.join(", ")}: not built until the imported modules are` });
    refused = state.broken.length > build.failed.length ? () => attempt(build, names, true) : undefined;
    const isNews = state.deployed?.started.length || !Bun.deepEquals(state.problems, shown.problems);
    if (!again || isNews) report(state);
  }

  /** What kept a module that builds from being deployed may be mended with no save: a secret, or its database. */
  function retryRefused(): void {
    attempts = attempts.then(() => refused?.());
  }

  node.onDatabaseCommand.push(retryRefused);
  node.onSettingsChange.push(retryRefused, () => {
    if (controller.release)
      deploy({}).catch((error) => log({ level: "error", message: formatDiagnostic(problemOf(error)) }));
  });

  show(shown);
  log({ level: "info", message: "building" });
  return watchBuilds({
    root: project.root,
    realm: project.realm,
    sources: () => project.modules(presets),
    onBusy: (building) => show({ ...shown, building }),
    onBuild(build, sources) {
      const names = sources.map(({ name }) => name);
      attempts = attempts.then(() => attempt(build, names));
      return attempts;
    },
    onError(error) {
      const state: Attempt = { problems: [], broken: [] };
      void fallBack(error, state).then(() => report(state));
    },
  });
}

function problemOf(error: unknown): Diagnostic {
  return { message: messageOf(error), hint: error instanceof Failure ? error.hint : undefined };
}
