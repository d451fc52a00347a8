import { AdminService } from "../../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { ConsoleService } from "../../schema/proto/xyz/block/ftl/v1/console_pb.ts";
import { DeployService } from "../../schema/proto/xyz/block/ftl/v1/deploy_pb.ts";
import { SettingsService } from "../../schema/proto/xyz/block/ftl/v1/settings_pb.ts";
import { VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { startAgents } from "../agents/agents.ts";
import { assembleSchema } from "../artefact/assemble-schema.ts";
import { backupRoutes } from "../backup/routes.ts";
import type { Bind } from "../base/address.ts";
import type { BuildState } from "../console/build-state.ts";
import { hideSecretsFromConsole } from "../console/hide-secrets.ts";
import { consolePage, type Page } from "../console/pages.ts";
import { consoleService } from "../console/service.ts";
import { Ingress } from "../ingress/ingress.ts";
import { startRealms } from "../realm/realms.ts";
import { healthText } from "../timeline/prometheus.ts";
import { type AdminServerOptions, startAdminServer } from "./admin-server.ts";
import { adminService, explainErrors, sameRealm } from "./admin-service.ts";
import { type Core, type CoreOptions, startCore } from "./core.ts";
import { deployService } from "./deploy-service.ts";
import { settingsService } from "./settings-service.ts";
import { explainOutage, storeProblem } from "./store-health.ts";
import { verbService } from "./verb-service.ts";

/** How long a stopping node waits for requests under way. Kubernetes allows 30 s in all by default. */
const stopGraceMs = 10_000;
const maxDeployBytes = 512 * 1024 * 1024;

export interface NodeOptions extends CoreOptions, Pick<AdminServerOptions, "bind" | "auth" | "tls"> {
  ingressBind: Bind;
  /** The URL at which the public reaches the ingress, where no domain of the profile says. */
  publicUrl: string | undefined;
  allowOrigins: string[];
  maxBodyBytes: number;
  /** Under `ftl dev`, whose store stays a developer's own whatever is deployed to it. */
  dev?: boolean;
}

export interface Node extends Core {
  ingress: string;
  endpoint: string;
  /** Keeps the node from being ready, for the reason given, or lets it be again. */
  withholdReadiness(reason: string | undefined): void;
  /** Tells the console how the project's build stands. */
  showBuild(state: BuildState): void;
  /** Tells `ftl ps` and `ftl call` why each module whose latest source is not served is not. */
  showBroken(causes: Map<string, string>): void;
  stop(): Promise<void>;
}

/** Starts listening. Nothing is served until the controller follows the store, or a deploy is made. */
export async function startNode(options: NodeOptions): Promise<Node> {
  // Undone in reverse: by `stop`, or here if a later part fails to start.
  await using parts = new AsyncDisposableStack();
  const core = await startCore(options, parts);
  const { log, router, durable, controller, fleet } = core;
  const { allowOrigins, maxBodyBytes } = options;

  let withheld: string | undefined;
  const notReady = (): string | undefined =>
    withheld ?? (controller.release ? fleet.notReady(controller.release.deployments) : "the node is starting");
  const agents = startAgents({ ...core, webhookUrl: (agent, identity, id) => ingress.webhookUrl(agent, identity, id) });
  parts.defer(() => agents.stop());
  router.offer(agents.services);
  const ports: { stop(graceMs: number): Promise<void> }[] = [];
  parts.defer(async () => {
    withheld = "the node is stopping";
    await Promise.all(ports.map((port) => port.stop(stopGraceMs)));
  });

  const realms = startRealms({
    records: core.store.records,
    invoke: router.invoke,
    setting: core.globalSetting,
    maxBodyBytes,
    log,
  });
  router.otherRealms = realms.call;
  core.onSettingsChange.push(realms.forgetSettings);

  const ingress: Ingress = new Ingress({
    bind: options.ingressBind,
    publicUrl: options.publicUrl,
    allowOrigins,
    maxBodyBytes,
    invoke: router.invoke,
    records: core.store.records,
    secret: (name) => core.globalSetting("secret", name),
    agents: agents.gateway,
    observe: core.timeline.tracer?.request,
    mounts: { [`/${VerbService.typeName}/Call`]: realms.serve },
    notReady,
    log,
  });
  ports.push(ingress);
  core.onRelease.push((modules, policy, realm = "") => {
    const schemas = fleet.members.map(({ artefact }) => artefact.schema);
    realms.route(realm, schemas);
    const used = schemas.filter((schema) => schema.realms);
    const unstarted = controller.unstarted.map(({ deployment }) => deployment.module);
    router.unstarted = unstarted;
    ingress.route({
      unstarted,
      realm,
      modules,
      realms: assembleSchema(realm, used).realms.filter(({ external }) => external),
      policy,
    });
  });

  let build: BuildState | undefined;
  let causes = new Map<string, string>();
  const broken = (): Map<string, string> => causes;
  const admin = await startAdminServer({
    ...options,
    // A body grows by a third as base64 in Connect's JSON.
    maxMessageBytes: Math.ceil(maxBodyBytes * 1.34) + 1024 * 1024,
    interceptors: [
      explainErrors,
      explainOutage(core.store),
      sameRealm(controller),
      hideSecretsFromConsole(core.settings.redact),
    ],
    publicPage: consolePage,
    privatePage: (path) => (path === "/metrics" ? metricsPage(core) : undefined),
    routes(routes) {
      const reset = options.project && (() => durable.reset());
      routes.service(VerbService, verbService({ ...core, notReady, broken }));
      routes.service(AdminService, adminService(controller, fleet, ingress.url, broken));
      routes.service(DeployService, deployService({ ...core, reset, dev: options.dev }), {
        readMaxBytes: maxDeployBytes,
      });
      routes.service(
        SettingsService,
        settingsService({ ...core, project: options.project, onChange: core.refreshSettings }),
      );
      const deployments = (): string[] => fleet.members.map(({ deployment }) => deployment.id);
      routes.service(ConsoleService, consoleService({ ingressUrl: ingress.url, deployments, build: () => build }));
      backupRoutes(routes, options);
      for (const part of [durable, agents, realms, core.traces]) part.routes(routes);
    },
  });
  ports.push(admin);

  const running = parts.move();
  return {
    ...core,
    ingress: ingress.url,
    endpoint: admin.url,
    withholdReadiness(reason) {
      withheld = reason;
    },
    showBuild(state) {
      build = state;
    },
    showBroken(latest) {
      causes = latest;
    },
    stop: () => running.disposeAsync(),
  };
}

async function metricsPage({ store, traces, durable, cluster }: Core): Promise<Page> {
  const storeUp = (await storeProblem(store)) === undefined;
  // Asking a silent store for the lag would outlast the scrape.
  const body =
    (await traces.metrics(storeUp ? durable.routes : () => {})) + healthText({ storeUp, unopened: cluster.unopened });
  return {
    status: 200,
    headers: { "content-type": "text/plain; version=0.0.4; charset=utf-8" },
    body: Buffer.from(body),
  };
}
