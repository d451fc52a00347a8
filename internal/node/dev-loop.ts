import { formatDiagnostic } from "../../schema/diagnostic.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import type { BuildResult } from "../build/builder.ts";
import { readBuiltModule } from "../build/built-module.ts";
import { watchBuilds } from "../build/watch.ts";
import { DeployRefused, type DeployRequest, type DeployResult } from "../controller/controller.ts";
import type { Project } from "../project/project.ts";
import type { Node } from "./node.ts";

export interface DevOptions {
  project: Project;
  presets: string[] | undefined;
  node: Node;
  log: Log;
  /** After each build that left the node serving, whether or not it changed anything. */
  onDeployed(result: DeployResult): void;
}

/** Builds on every save and deploys what is good. A module that is broken keeps its last good version. */
export function startDevLoop(options: DevOptions): { close(): Promise<void> } {
  const { project, presets, node, log } = options;
  let wasBroken = false;

  const report = (error: unknown): void => {
    wasBroken = true;
    const hint = error instanceof Failure && error.hint ? `\n  ${error.hint}` : "";
    log({ level: "error", message: messageOf(error) + hint });
  };

  async function onBuild(build: BuildResult, names: string[]): Promise<void> {
    for (const diagnostic of build.diagnostics) log({ level: "error", message: formatDiagnostic(diagnostic) });
    try {
      const { result, broken } = await deployGood(options, build, names);
      for (const message of result.warnings) log({ level: "warn", message });
      options.onDeployed(result);
      const serving = new Set(node.fleet.members.map(({ deployment }) => deployment.module));
      for (const name of broken.filter((name) => serving.has(name))) {
        log({ level: "warn", message: `${name} keeps serving its last good version` });
      }
      const absent = broken.filter((name) => !serving.has(name));
      node.withholdReadiness(absent.length > 0 ? `not built: ${absent.join(", ")}` : undefined);
      if (wasBroken && broken.length === 0) log({ level: "info", message: "no errors" });
      wasBroken = broken.length > 0;
    } catch (error) {
      await fallBack(error);
    }
  }

  /** What the store holds is the last good version of everything. */
  async function fallBack(error: unknown): Promise<void> {
    report(error);
    if (node.controller.release) return;
    await node.controller.resume().catch(report);
    if (node.fleet.members.length === 0) node.withholdReadiness("the project has errors");
  }

  node.onSettingsChange(() => {
    if (node.controller.release)
      void requestFor(project, [])
        .then((request) => node.controller.deploy(request))
        .catch(report);
  });

  return watchBuilds({
    root: project.root,
    realm: project.realm,
    sources: () => project.modules(presets),
    onBuild: (build, sources) =>
      onBuild(
        build,
        sources.map(({ name }) => name),
      ),
    onError: (error) => void fallBack(error),
  });
}

async function requestFor(project: Project, manifests: string[]): Promise<DeployRequest> {
  const { retryDefault, quotas } = await project.profile();
  // As the store will hold it, so that an unchanged policy compares equal.
  const policy: unknown = JSON.parse(JSON.stringify({ retryDefault, quotas }));
  return { realm: project.realm, policy, manifests, remove: () => false, lenient: true };
}

/** Deploys the modules that built, and then again without any that fail to load. */
async function deployGood(
  { project, node, log }: DevOptions,
  build: BuildResult,
  names: string[],
): Promise<{ result: DeployResult; broken: string[] }> {
  const { controller } = node;
  const running = new Set(controller.release?.deployments.map(({ manifest }) => manifest));
  const changed = build.modules.filter(({ manifest }) => !running.has(manifest));
  const built = await Promise.all(changed.map(({ name }) => readBuiltModule(project.root, name)));
  await controller.upload(built.flatMap(({ manifest, files }) => [manifest, ...files.values()]));

  const broken = [...build.failed];
  for (;;) {
    const manifests = changed.filter(({ name }) => !broken.includes(name)).map(({ manifest }) => manifest);
    try {
      const request = await requestFor(project, manifests);
      return { result: await controller.deploy({ ...request, remove: (module) => !names.includes(module) }), broken };
    } catch (error) {
      if (!(error instanceof DeployRefused) || error.modules.length === 0) throw error;
      log({ level: "error", message: error.message });
      broken.push(...error.modules);
    }
  }
}
