import { startAgents } from "../../agents/agents.ts";
import { agentLabel, agentPrefix, parseAgentName } from "../../agents/keys.ts";
import { awaited, progressOf } from "../../agents/progress.ts";
import { ticketOf } from "../../agents/ticket.ts";
import { digestOf, schemaFile } from "../../artefact/manifest.ts";
import type { Log } from "../../base/log.ts";
import { startDurable } from "../../durable/durable.ts";
import { listAll, readAll, readerOf } from "../../durable/listing.ts";
import { Ingress } from "../../ingress/ingress.ts";
import type { RoutedRelease } from "../../ingress/serving.ts";
import type { Service } from "../../router/call.ts";
import { Router } from "../../router/router.ts";
import type { AgentRequests } from "../../sdk/agents/protocol.ts";
import type { MailboxStore, Writes } from "../../store/mailboxes.ts";
import { openSqlite } from "../../store/sqlite/open.ts";
import type { Plan } from "../plan.ts";
import type { InProcessRunner } from "./in-process-runner.ts";
import type { Workload } from "./workload.ts";

const maxBodyBytes = 10 * 1024 * 1024;

interface TestNodeOptions extends Pick<Plan, "policy">, Pick<RoutedRelease, "realm" | "realms"> {
  runners: InProcessRunner[];
  workload: Workload;
  log: Log;
  onWrite(writes: Writes): void;
}

export interface TestNode {
  router: Router;
  ingress: Ingress;
  /** Lets queued work run until nothing can go on, and returns the time at which something can. */
  rest(): Promise<number>;
  /** For each suspended agent that a caller waits for, what it waits for. */
  awaitedAgents(): Promise<string[]>;
  stop(): Promise<void>;
}

/** The parts of a node that run modules, on a store in memory and with no port. */
export async function startTestNode(options: TestNodeOptions): Promise<TestNode> {
  const { runners, workload, log, policy } = options;
  const opened = await openSqlite(undefined, log);
  const store = { ...opened, mailboxes: watched(opened.mailboxes, options.onWrite) };
  const router = new Router(log);
  router.route(runners.map(({ host, digest, supervisor }) => ({ schema: host.module, digest, supervisor })));
  // A webhook's body is checked against the schema in the store.
  const described = runners.flatMap(({ files }) => [files.manifestBytes, Buffer.from(files.text(schemaFile))]);
  await store.deployments.putArtefacts(described.map((bytes) => ({ digest: digestOf(bytes), bytes })));

  // Deliveries wait for `rest`, so what a test sees before it does not depend on timing.
  let gate = Promise.withResolvers<void>();
  let resting = 0;
  const durable = startDurable({
    store,
    invoke: (call) => gate.promise.then(() => router.invoke(call)),
    invokeInOrder: (calls) => gate.promise.then(() => router.invokeInOrder(calls.slice(0, 1))),
    now: () => workload.now,
    log,
  });
  const agents = startAgents({
    store,
    durable,
    router,
    log,
    lingerMs: 0,
    webhookUrl: (...hook) => ingress.webhookUrl(...hook),
  });
  router.offer({
    ...durable.services,
    ...agents.services,
    "agent.next": suspendingAtOnce(agents.services["agent.next"] as Service),
  });
  const ingress: Ingress = new Ingress({
    bind: undefined,
    allowOrigins: [],
    maxBodyBytes,
    invoke: router.invoke,
    records: store.records,
    secret: () => undefined,
    agents: agents.gateway,
    notReady: () => undefined,
    log,
  });

  const modules = runners.map(({ host }) => host.module);
  await durable.apply(modules, policy);
  ingress.route({ ...options, modules });
  durable.activate();

  return {
    router,
    ingress,
    async rest() {
      resting++;
      gate.resolve();
      try {
        return await workload.rest(durable.nudge);
      } finally {
        if (--resting === 0 && !workload.ended) gate = Promise.withResolvers();
      }
    },
    async awaitedAgents() {
      const lines = (await listAll(store.mailboxes, agentPrefix)).map(async (mailbox) => {
        const waits = progressOf(mailbox).begun?.waitingFor?.map(awaited);
        if (!waits) return [];
        const { name, cursor, dueAt } = mailbox;
        const [first] = await readAll(readerOf(store.mailboxes), name, cursor, cursor + 1);
        const ticket = first && ticketOf(parseAgentName(name).agent, first);
        if (ticket?.mode !== "call") return [];
        const until = dueAt === null ? "" : ` until ${new Date(dueAt).toISOString()}`;
        return `${agentLabel(name)}.${ticket.method} still waits for ${waits.join(" and ")}${until}`;
      });
      return (await Promise.all(lines)).flat();
    },
    async stop() {
      router.route([]);
      gate.resolve();
      agents.stop();
      await durable.stop();
      await store.close();
    },
  };
}

function watched(store: MailboxStore, onWrite: (writes: Writes) => void): MailboxStore {
  return {
    ...store,
    transact: (scope, decide) =>
      store.transact(scope, (locked, now) => {
        const writes = decide(locked, now);
        if (Object.values(writes).some((list) => list.length > 0)) onWrite(writes);
        return writes;
      }),
  };
}

/**
 * A runner keeps an invocation that only waits for a second of real time. Here it is suspended at once, so every wait
 * tests a replay too. One that has just been resumed must stay until it hears which wait is over. One that holds a
 * lease goes too, since only a suspended one follows the test's clock.
 */
function suspendingAtOnce(next: Service): Service {
  const heard = new Set<string>();
  return async (request) => {
    const { run, onlyWaits } = request.args as AgentRequests["agent.next"];
    if (onlyWaits && heard.has(run)) return { value: null };
    const answer = await next(request);
    heard.add(run);
    return answer;
  };
}
