import { AdminService } from "../../schema/proto/xyz/block/ftl/v1/admin_pb.ts";
import { VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import type { Bind } from "../base/address.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { ArtefactCache } from "../controller/artefact-cache.ts";
import { Controller } from "../controller/controller.ts";
import { Fleet } from "../controller/fleet.ts";
import { ModuleSettings, type SettingsSource } from "../controller/module-settings.ts";
import { type DurablePolicy, startDurable } from "../durable/durable.ts";
import { Ingress } from "../ingress/ingress.ts";
import { Router } from "../router/router.ts";
import { openStore } from "../store/open.ts";
import { startAdminServer } from "./admin-server.ts";
import { adminService, explainErrors, sameRealm } from "./admin-service.ts";
import { verbService } from "./verb-service.ts";

/** How long a stopping node waits for requests under way. Kubernetes allows 30 s in all by default. */
const stopGraceMs = 10_000;

export interface NodeOptions {
  bind: Bind;
  ingressBind: Bind;
  allowOrigins: string[];
  maxBodyBytes: number;
  dataDir: string;
  database: string | undefined;
  retentionMs: number;
  settings: SettingsSource;
  log: Log;
}

export interface Node {
  ingress: string;
  endpoint: string;
  controller: Controller;
  fleet: Fleet;
  /** Keeps the node from being ready, for the reason given, or lets it be again. */
  withholdReadiness(reason: string | undefined): void;
  onSettingsChange(listener: () => void): void;
  stop(): Promise<void>;
}

/** Starts listening. Nothing is served until the controller resumes or deploys. */
export async function startNode(options: NodeOptions): Promise<Node> {
  // Undone in reverse: by `stop`, or here if a later part fails to start.
  await using parts = new AsyncDisposableStack();
  const settings = new ModuleSettings(options.settings, options.log);
  const { log } = settings;
  const store = await openStore({ database: options.database, dataDir: options.dataDir, log });
  parts.defer(() => store.close());

  const router = new Router(log);
  const artefacts = new ArtefactCache(store.deployments, options.dataDir);
  parts.defer(() => artefacts.close());
  const fleet = new Fleet({ router, artefacts, log, redact: settings.redact });
  parts.defer(() => fleet.stop());
  const durable = startDurable({
    store,
    invoke: router.invoke,
    invokeInOrder: router.invokeInOrder,
    log,
    retentionMs: options.retentionMs,
  });
  parts.defer(() => durable.stop());
  router.offer(durable.services);

  let withheld: string | undefined;
  const notReady = (): string | undefined =>
    withheld ?? (controller.release ? fleet.notReady() : "the node is starting");
  const { ingressBind, allowOrigins, maxBodyBytes } = options;
  const ingress = new Ingress({ bind: ingressBind, allowOrigins, maxBodyBytes, invoke: router.invoke, notReady, log });
  const controller: Controller = new Controller({
    store: store.deployments,
    artefacts,
    fleet,
    settings,
    log,
    async prepare(modules, policy) {
      await durable.apply(modules, (policy ?? {}) as DurablePolicy);
      return () => {
        ingress.route(modules);
        durable.activate();
      };
    },
  });

  const admin = await startAdminServer({
    bind: options.bind,
    // A body grows by a third as base64 in Connect's JSON.
    maxMessageBytes: Math.ceil(maxBodyBytes * 1.34) + 1024,
    interceptors: [explainErrors, sameRealm(controller)],
    routes(routes) {
      routes.service(
        VerbService,
        verbService({ invoke: router.invoke, callAsync: (call) => durable.callAsync(call), notReady }),
      );
      routes.service(AdminService, adminService(controller, fleet, ingress.url));
      durable.routes(routes);
    },
  }).catch(async (error: unknown) => {
    await ingress.stop(0);
    throw error;
  });
  parts.defer(async () => {
    withheld = "the node is stopping";
    await controller.settled();
    await Promise.all([ingress.stop(stopGraceMs), admin.stop(stopGraceMs)]);
  });

  const listeners: (() => void)[] = [];
  const watcher = options.settings.watch(() => {
    for (const listener of listeners) listener();
    controller.refreshSettings().catch((error) => log({ level: "error", message: messageOf(error) }));
  });
  parts.defer(() => watcher.close());

  const running = parts.move();
  return {
    ingress: ingress.url,
    endpoint: admin.url,
    controller,
    fleet,
    withholdReadiness(reason) {
      withheld = reason;
    },
    onSettingsChange: (listener) => void listeners.push(listener),
    stop: () => running.disposeAsync(),
  };
}
