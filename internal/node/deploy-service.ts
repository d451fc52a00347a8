import type { ServiceImpl } from "@connectrpc/connect";
import { version } from "../../package.json";
import type { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { didYouMean } from "../../schema/suggest.ts";
import { pinnedManifests } from "../agents/stranded-invocations.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import type { ArtefactCache } from "../controller/artefact-cache.ts";
import type { ClusterSettings } from "../controller/cluster-settings.ts";
import { markRelease } from "../controller/cluster-signs.ts";
import type { Controller } from "../controller/controller.ts";
import type { Deployer, DeployRequest } from "../controller/deployer.ts";
import type { Fleet } from "../controller/fleet.ts";
import type { Signatures } from "../controller/signatures.ts";
import type { Deployment } from "../store/deployments.ts";
import type { Store } from "../store/store.ts";
import { parsePolicy } from "./policy.ts";
import { parseValue } from "./settings-service.ts";

interface DeployServiceOptions {
  store: Store;
  signatures: Signatures;
  artefacts: ArtefactCache;
  controller: Controller;
  deployer: Deployer;
  fleet: Fleet;
  cluster: ClusterSettings;
  refreshSettings(): Promise<void>;
  /** Drops all stored messages and state. Only a node that runs in a project has it. */
  reset: (() => Promise<void>) | undefined;
  dev: boolean | undefined;
  log: Log;
}

type Recorded = Deployment & { active: boolean };

export function deployService(options: DeployServiceOptions): ServiceImpl<typeof DeployService> {
  const { store, signatures, artefacts, controller, deployer, fleet, cluster, refreshSettings, reset, dev, log } =
    options;

  async function carryOut(what: string, request: DeployRequest) {
    try {
      const { started, removed, warnings, migrated } = await deployer.deploy(request);
      if (!dev && !request.dryRun) {
        await markRelease(store.records, "deploy").catch((error) =>
          log({ level: "warn", message: `the release was not marked as deployed: ${messageOf(error)}` }),
        );
      }
      const changes = [...started.map(({ id }) => `started ${id}`), ...removed.map((name) => `stopped ${name}`)];
      if (changes.length > 0 && !request.dryRun) log({ level: "info", message: `${what}: ${changes.join(", ")}` });
      for (const message of request.dryRun ? [] : warnings) log({ level: "warn", message });
      return { started: started.map((deployment) => infoOf(deployment, !request.dryRun)), removed, warnings, migrated };
    } catch (error) {
      log({ level: "warn", message: `${what} refused: ${messageOf(error)}` });
      throw error;
    }
  }

  async function historyOf(module: string): Promise<Recorded[]> {
    const history = await store.deployments.history(module);
    if (history.length > 0) return history;
    const names = fleet.members.map(({ deployment }) => deployment.module);
    throw new Failure(`${module} has never been deployed here`, didYouMean(module, names));
  }

  return {
    async getRelease() {
      await controller.follow();
      const deployments = fleet.members.map(({ deployment }) => infoOf(deployment, true));
      return { version, deployments, readsProfile: reset !== undefined };
    },

    getMissingArtefacts: async ({ digests }) => ({ digests: await artefacts.missing(digests) }),

    async deploy(request) {
      if (request.reset && !reset) throw new Failure("only a node that runs in a project can be reset by a deploy");
      const given = new Map(Object.entries(request.secretDefaults));
      const secretDefaults = new Map([...given].map(([key, json]) => [key, parseValue(key, json)]));
      const held = (await cluster.load()).secretDefaults;
      const newDefaults = !Bun.deepEquals(held, secretDefaults);
      const beforeSwitch = async (): Promise<void> => {
        if (newDefaults)
          await cluster.update(
            "default",
            given,
            [...held.keys()].filter((key) => !given.has(key)),
          );
        if (request.reset) await reset?.();
      };
      const response = await carryOut("deploy", {
        secretDefaults,
        realm: request.realm,
        policy: parsePolicy(request.policy),
        modules: request.modules.map(({ name, manifest, signatures }) => ({
          name,
          manifest,
          signatures: new Map(Object.entries(signatures)),
        })),
        files: new Map(Object.entries(request.artefacts)),
        tolerate: request.force || request.reset ? "breakage" : undefined,
        dryRun: request.dryRun,
        beforeSwitch: request.reset || newDefaults ? beforeSwitch : undefined,
      });
      if (newDefaults) await refreshSettings();
      return response;
    },

    async rollback({ modules: names, to, force }) {
      const histories = await Promise.all([...new Set(names)].map(historyOf));
      const chosen = to.map((id) => findDeployment(histories.flat(), id));
      const modules = histories.map((history) => {
        const { module, manifest } = chosen.find((deployment) => history.includes(deployment)) ?? previousOf(history);
        return { name: module, manifest };
      });
      return carryOut("rollback", { modules, tolerate: force ? "breakage" : undefined });
    },

    async kill({ module, force }) {
      if (!(await historyOf(module)).some(({ active }) => active)) throw new Failure(`${module} is not running`);
      return carryOut("kill", { remove: (name) => name === module, tolerate: force ? "breakage" : undefined });
    },

    async listDeployments({ module, withNeeds }) {
      const history = await (module === undefined ? store.deployments.history() : historyOf(module));
      if (!withNeeds) return { deployments: history.map((deployment) => infoOf(deployment, deployment.active)) };
      const [signers, pinned] = await Promise.all([
        signatures.signers(history.map(({ manifest }) => manifest)),
        pinnedManifests(store.mailboxes),
      ]);
      const deployments = history.map((deployment) => ({
        ...infoOf(deployment, deployment.active),
        signedBy: signers.get(deployment.manifest),
        pinned: pinned.includes(deployment.manifest),
      }));
      return { deployments };
    },
  };
}

/** `id` may be cut short, and may leave out the module. */
function findDeployment(deployments: Recorded[], id: string): Recorded {
  const [found, other] = deployments.filter((one) =>
    [one.id, one.id.slice(one.module.length + 1)].some((own) => own.startsWith(id)),
  );
  if (found && !other) return found;
  throw new Failure(
    `${found ? "more than one deployment" : "no deployment"} has the id ${id}`,
    "ftl deployments lists them",
  );
}

function previousOf(history: Recorded[]): Recorded {
  const active = history.find((deployment) => deployment.active);
  const previous = history.find(({ manifest }) => manifest !== active?.manifest);
  if (!previous) throw new Failure(`${active?.module} has no earlier version`);
  return previous;
}

function infoOf({ id, module, manifest, createdAt }: Deployment, active: boolean) {
  return { id, module, manifest, active, createdAt: new Date(createdAt).toISOString() };
}
