import type { ConnectRouter } from "@connectrpc/connect";
import { FtlError } from "../../schema/errors.ts";
import { declsOf, refKey } from "../../schema/model.ts";
import type { Log } from "../base/log.ts";
import type { Durable } from "../durable/durable.ts";
import type { AgentGateway } from "../ingress/agent-gateway.ts";
import type { Service } from "../router/call.ts";
import type { Router } from "../router/router.ts";
import type { Store } from "../store/store.ts";
import { storeError } from "../store/store-error.ts";
import { adminRoutes } from "./admin/routes.ts";
import { Attempts } from "./attempts.ts";
import { deferredQueues } from "./deferred.ts";
import { Hints } from "./hints.ts";
import { Invoker } from "./invoker.ts";
import type { Parts } from "./parts.ts";
import { Residents } from "./residents.ts";
import { outcomeOf, recordOf, resultPrefix } from "./results.ts";
import { agentServices, runOf } from "./services.ts";
import { methodRef } from "./ticket.ts";
import { Waiters } from "./waiters.ts";
import { Webhooks, type WebhookUrl } from "./webhooks.ts";

interface AgentsOptions {
  store: Store;
  durable: Pick<Durable, "engine">;
  router: Pick<Router, "invoke" | "deploymentOf">;
  webhookUrl: WebhookUrl;
  log: Log;
  /** How long a node keeps an idle agent. `runToRest` waits for that too. */
  lingerMs?: number;
}

interface Agents {
  gateway: AgentGateway;
  services: Record<string, Service>;
  routes(router: ConnectRouter): void;
  /** Lets idle agents go, and fails the callers that still wait. Call it just before the engine's own `stop`. */
  stop(): void;
}

/** Adds agents to a durable engine that has not yet been activated. */
export function startAgents({ store, durable, router, webhookUrl, log, lingerMs = 5000 }: AgentsOptions): Agents {
  const { engine } = durable;
  const { mailboxes } = store;
  const hints = new Hints(mailboxes);
  const { commit } = engine;
  const waiters = new Waiters({ store: mailboxes, commit, hints });
  const parts: Parts = {
    store: mailboxes,
    commit,
    invoke: router.invoke,
    deploymentOf: (module) => router.deploymentOf(module),
    hints,
    waiters,
    log,
    now: engine.now,
    retentionMs: engine.retentionMs,
  };
  const attempts = new Attempts(parts);
  const residents = new Residents(parts, attempts, lingerMs);
  const invoker = new Invoker(parts, residents, engine.catalog);
  const webhooks = new Webhooks(parts, store.deployments, webhookUrl);

  function dropAll(why: string): void {
    residents.evictAll();
    waiters.failAll(new FtlError("unavailable", why));
  }

  engine.attach({
    queues: ({ modules }) =>
      modules.flatMap((module) =>
        declsOf(module, "agent").flatMap((decl) => {
          const agent = { module: module.name, name: decl.name };
          return [residents.queue(agent), ...deferredQueues(parts, agent, decl)];
        }),
      ),
    journalled: (request, mark, change) => runOf(attempts, mark.run, request).send(mark, change),
    reset: () => dropAll("the store was reset"),
  });

  return {
    gateway: {
      call: (request) => invoker.call(request),
      start: (request) => invoker.send(request, "start"),
      async poll(agent, method, id) {
        if (!/^[\da-f-]{36}$/.test(id)) return undefined;
        const [mailbox] = await mailboxes.get([resultPrefix + id]).catch((error) => Promise.reject(storeError(error)));
        const record = recordOf(mailbox);
        if (record?.method !== refKey(methodRef({ agent, method }))) return undefined;
        await waiters.acknowledge(id, record);
        const principal = record.principal && { ...record.principal, claims: {} };
        return { principal, outcome: record.result && outcomeOf(record.result) };
      },
      deliver: (agent, id, body, headers) => webhooks.deliver(agent, id, body, headers),
    },
    services: agentServices({ parts, invoker, attempts, webhooks }),
    routes: (routes) => adminRoutes(routes, { parts, invoker, catalog: engine.catalog }),
    stop: () => dropAll("the node is stopping"),
  };
}
