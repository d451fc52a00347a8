import type { Module } from "../../schema/model.ts";
import { manifestFile } from "../artefact/manifest.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Deployment, Release } from "../store/deployments.ts";
import type { Artefact, Upload } from "./artefact-cache.ts";
import type { Controller, ControllerOptions } from "./controller.ts";
import { type Member, modulesOf } from "./fleet.ts";
import type { Located } from "./module-databases.ts";
import { brokenImports, brokenRealmApi, invalidities } from "./release-checks.ts";
import type { Signatures } from "./signatures.ts";

const keptDeployments = 20;
/** Another node may have just told a client that it has an artefact, so a fresh one is not pruned. */
const pruneAfterMs = 60 * 60_000;

export interface DeployRequest {
  /** Both stay as they are if absent. */
  realm?: string;
  policy?: unknown;
  modules?: Upload[];
  /** By digest: the files that the store lacks. */
  files?: Map<string, Uint8Array>;
  /** Picks the running modules to stop. */
  remove?(module: string): boolean;
  /** What only warns instead of refusing: what would break, or that and missing settings too. */
  tolerate?: "breakage" | "anything";
  dryRun?: boolean;
  /** What the modules are checked and started with, in place of the held ones. `beforeSwitch` stores them. */
  secretDefaults?: Map<string, unknown>;
  /** Runs once nothing but the switch is left to do. */
  beforeSwitch?: (() => Promise<void>) | undefined;
}

export interface DeployResult {
  started: Deployment[];
  removed: string[];
  warnings: string[];
  /** The files of the migrations that ran, or in a dry run would. */
  migrated: string[];
}

/** A deploy that changed nothing. `modules` are those that failed to load or to migrate, if that is why. */
export class DeployRefused extends Failure {
  readonly modules: string[];

  constructor(reasons: string[], { hint, modules = [] }: { hint?: string; modules?: string[] } = {}) {
    super(reasons.join("\n"), hint);
    this.modules = modules;
  }
}

interface DeployerOptions extends Omit<ControllerOptions, "prepare"> {
  controller: Controller;
  signatures: Signatures;
  /** The stored work that the change would leave with no code to handle it. */
  strandedWork(before: Module[], after: Module[]): Promise<string[]>;
  /** What the modules need from the policy and do not find. */
  policyProblems(modules: Module[], policy: unknown, secretDefaults?: Map<string, unknown>): Promise<string[]>;
  /** The calls to other realms that will fail for want of an endpoint or a token. */
  realmWarnings(artefacts: Artefact[], secretDefaults?: Map<string, unknown>): Promise<string[]>;
  /** The manifests of the code that unfinished invocations will go on running. */
  pinnedManifests(): Promise<string[]>;
}

/** A deploy, as it would change one revision of the release. */
interface Plan {
  before: Release;
  realm: string;
  policy: unknown;
  changed: Artefact[];
  removed: string[];
  members: Member[];
}

/** Changes the release: all of a deploy's modules or none, and only once their runners have loaded. */
export class Deployer {
  readonly #options: DeployerOptions;

  constructor(options: DeployerOptions) {
    this.#options = options;
  }

  deploy(request: DeployRequest): Promise<DeployResult> {
    return this.#options.controller.inTurn(async () => {
      for (;;) {
        const result = await this.#attempt(request);
        if (result) return result;
      }
    });
  }

  /** Nothing if another node changed the release meanwhile. */
  async #attempt(request: DeployRequest): Promise<DeployResult | undefined> {
    const { store, artefacts, controller, fleet } = this.#options;
    const before = await store.release();
    const { realm = before.realm ?? "", policy = before.policy, modules = [], remove = () => false } = request;
    if (before.realm !== undefined && before.realm !== realm) {
      throw new DeployRefused([`this cluster serves the realm ${before.realm}, not ${realm}`]);
    }
    const active = new Set(before.deployments.map(({ id }) => id));
    const running = (upload: Upload): Member | undefined =>
      fleet.members.find(({ deployment }) => deployment.manifest === upload.manifest && active.has(deployment.id));
    const renewed = await this.#renewedSignatures(modules.flatMap((upload) => ({ upload, member: running(upload) })));

    const unpacked = await Promise.allSettled(
      modules.filter((upload) => !running(upload)).map((upload) => artefacts.unpack(upload, request.files)),
    );
    const changed = unpacked.flatMap((result) => (result.status === "fulfilled" ? result.value : []));
    const removed = before.deployments.map(({ module }) => module).filter(remove);
    const plan: Plan = { before, realm, policy, changed, removed, members: [] };
    try {
      const unfit = unpacked.flatMap((result) => (result.status === "rejected" ? messageOf(result.reason) : []));
      if (unfit.length > 0) throw new DeployRefused(unfit, { hint: this.#signingHint(modules) });
      plan.members = await controller.membersFor(
        before.deployments.filter(({ module }) => !touchedBy(plan).has(module)),
      );
      return await this.#carryOut(plan, request, renewed);
    } finally {
      controller.discard(plan.members);
      const launched = plan.members.map(({ artefact }) => artefact);
      for (const artefact of changed) if (!launched.includes(artefact)) void artefacts.remove(artefact);
    }
  }

  async #carryOut(plan: Plan, request: DeployRequest, signed: Map<string, string>): Promise<DeployResult | undefined> {
    const { store, controller, fleet, settings, databases, signatures } = this.#options;
    const { before, realm, policy, changed, removed, members } = plan;
    const resolved = await settings.resolve(changed, {
      changed: request.tolerate !== "anything",
      secretDefaults: request.secretDefaults,
    });
    const located = await Promise.all(resolved.map((own) => databases.locate(own)));
    const warnings = await this.#check(plan, request, located);
    const names = [...members.map(({ artefact }) => artefact), ...changed].map(({ schema }) => schema.module.name);
    const checked = await Promise.all(located.map((own) => databases.check(own, names)));
    refuseModules(
      changed,
      checked.map(({ problems }) => problems),
    );
    warnings.push(...checked.flatMap((found) => found.warnings));
    const migrated = checked.flatMap(({ pending }) => pending);
    if (request.dryRun) return { started: changed.map(deploymentOf), removed, warnings, migrated };

    const fresh = located.map(({ artefact, values }) => fleet.launch(deploymentOf(artefact), artefact, values));
    members.push(...fresh);
    const failures = await Promise.all(fresh.map(({ supervisor }) => supervisor.started));
    refuseModules(
      changed,
      failures.map((failure) => (failure ? [failure.message] : [])),
    );
    // Last of all that can refuse, since it alone cannot be undone.
    for (const own of located) refuseModules([own.artefact], [await databases.migrate(own)]);
    const add = fresh.map(({ deployment }) => deployment);
    const needed = new Set(add.flatMap((deployment) => deployment.artefacts));
    const files = [...(request.files ?? [])].flatMap(([digest, bytes]) =>
      needed.has(digest) ? { digest, bytes } : [],
    );
    for (const artefact of changed) for (const text of artefact.signatures) signed.set(artefact.digest, text);
    await Promise.all([files.length > 0 && store.putArtefacts(files), signatures.keep(signed)]);

    await request.beforeSwitch?.();
    const switches = touchedBy(plan).size > 0 || before.realm === undefined || !Bun.deepEquals(policy, before.policy);
    if (switches && !(await store.switch({ from: before.revision, realm, policy, add, remove: removed })))
      return undefined;
    const deployments = [...before.deployments.filter(({ module }) => !touchedBy(plan).has(module)), ...add];
    const revision = before.revision + (switches ? 1 : 0);
    if (revision !== controller.release?.revision || request.beforeSwitch)
      await controller.promote({ revision, realm, policy, deployments }, members);
    if (switches) this.#prune();
    return { started: add, removed, warnings, migrated };
  }

  /** Returns the warnings, or throws with every cause at once. */
  async #check(plan: Plan, request: DeployRequest, located: Located[]): Promise<string[]> {
    const { artefacts, fleet, signatures, strandedWork, policyProblems, pinnedManifests } = this.#options;
    const { tolerate, modules = [], secretDefaults } = request;
    const all = [...plan.members.map(({ artefact }) => artefact), ...plan.changed];
    const [before, after] = [modulesOf(fleet.members), all.map(({ schema }) => schema.module)];
    const invalid = invalidities(plan.realm, plan.changed, after);
    if (invalid.length > 0) throw new DeployRefused(invalid);

    const touched = touchedBy(plan);
    const replaced = (touched.size > 0 ? await pinnedManifests() : []).filter(
      (digest) => !all.some((own) => own.digest === digest),
    );
    const pinned = (await Promise.all(replaced.map((digest) => artefacts.schemaOf(digest)))).filter(
      (schema) => schema !== undefined,
    );
    // ftl dev starts with nothing running, and the code may have changed since it stored its work.
    const unstarted = plan.before.deployments.filter(({ module }) => !before.some(({ name }) => name === module));
    const stored = await Promise.all(unstarted.map(({ manifest }) => artefacts.schemaOf(manifest)));
    const misfits = await policyProblems(after, plan.policy, secretDefaults);
    // A kill brings no policy of its own, and must not have to wait for a deploy that does.
    const isKill = modules.length === 0 && request.policy === undefined;
    const breakage = [
      ...all.flatMap(({ schema }) => brokenImports(schema, after, touched)),
      ...pinned.flatMap((schema) =>
        brokenImports(schema, after, touched).map((why) => `for an unfinished invocation, ${why}`),
      ),
      ...(isKill ? misfits : []),
      ...brokenRealmApi(before, after),
      ...(await strandedWork([...before, ...stored.flatMap((schema) => schema?.module ?? [])], after)),
    ];
    const unmet = [...located.flatMap(({ problems }) => problems), ...(isKill ? [] : misfits)];
    const refusals = [...(tolerate ? [] : breakage), ...(tolerate === "anything" ? [] : unmet)];
    if (refusals.length > 0) {
      const hint = !tolerate && breakage.length > 0 ? "--force overrides the compatibility check" : undefined;
      throw new DeployRefused([...refusals, ...located.flatMap(({ missing }) => missing)], { hint });
    }
    const unchecked = !signatures.checking && modules.some((upload) => upload.signatures?.size);
    const caution = "the signatures were not checked: the node has no FTL_INTEGRITY_PUBLIC_KEY_PATH";
    // `ftl dev` names every module at each save, and would repeat itself.
    const named = all.filter(({ digest }) => modules.some(({ manifest }) => manifest === digest));
    const unreachable = await this.#options.realmWarnings(
      tolerate === "anything" ? plan.changed : named,
      secretDefaults,
    );
    return [...breakage, ...unmet, ...unreachable, ...(unchecked ? [caution] : [])];
  }

  /** A module that already runs must be signed like the rest, and may come signed by a new key. */
  async #renewedSignatures(uploads: { upload: Upload; member: Member | undefined }[]): Promise<Map<string, string>> {
    const renewed = new Map<string, string>();
    const problems: string[] = [];
    for (const { upload, member } of uploads) {
      const text = upload.signatures?.get(manifestFile);
      if (!member || !upload.signatures || (text !== undefined && member.artefact.signatures.includes(text))) continue;
      const problem = this.#options.signatures.manifestProblem(
        upload.name,
        member.artefact.manifestBytes,
        [text ?? []].flat(),
      );
      if (problem) problems.push(problem);
      else if (text !== undefined) renewed.set(upload.manifest, text);
    }
    if (problems.length > 0)
      throw new DeployRefused(problems, { hint: this.#signingHint(uploads.map(({ upload }) => upload)) });
    return renewed;
  }

  #signingHint(uploads: Upload[]): string | undefined {
    return this.#options.signatures.checking && uploads.some(({ signatures }) => signatures?.size === 0)
      ? "this cluster runs only signed code: set FTL_INTEGRITY_PRIVATE_KEY_PATH, or pass --integrity-key"
      : undefined;
  }

  #prune(): void {
    const { store, log } = this.#options;
    store
      .prune({ keep: keptDeployments, before: Date.now() - pruneAfterMs })
      .catch((error) => log({ level: "warn", message: `old deployments were not pruned: ${messageOf(error)}` }));
  }
}

function touchedBy({ changed, removed }: Plan): Set<string> {
  return new Set([...changed.map(({ manifest }) => manifest.module), ...removed]);
}

function deploymentOf({ digest, manifest }: Artefact): Deployment {
  return {
    id: `${manifest.module}-${crypto.getRandomValues(new Uint8Array(5)).toHex()}`,
    module: manifest.module,
    manifest: digest,
    artefacts: [digest, ...Object.values(manifest.files)],
    createdAt: Date.now(),
  };
}

/** `problems` are those of each artefact in turn. */
function refuseModules(artefacts: Artefact[], problems: string[][]): void {
  const modules = artefacts.filter((_, at) => problems[at]?.length).map(({ manifest }) => manifest.module);
  if (modules.length > 0) throw new DeployRefused(problems.flat(), { modules });
}
