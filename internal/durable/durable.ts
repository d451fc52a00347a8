import type { ConnectRouter } from "@connectrpc/connect";
import type { Module } from "../../schema/model.ts";
import type { Service, ServiceRequest } from "../router/call.ts";
import type { JournalMark } from "../sdk/agents/protocol.ts";
import type { Store } from "../store/store.ts";
import { adminRoutes } from "./admin/routes.ts";
import { addCall, callQueues } from "./async-calls.ts";
import { Catalog, type DurablePolicy } from "./catalog.ts";
import { cronQueues, scheduleJobs } from "./cron.ts";
import type { Courier } from "./dispatch/delivery.ts";
import { Dispatcher } from "./dispatch/dispatcher.ts";
import type { Change, Commit } from "./dispatch/group-commit.ts";
import type { HostedQueue } from "./dispatch/queue.ts";
import { repeat } from "./dispatch/repeat.ts";
import { fsmQueues } from "./fsm.ts";
import { type OutsideCall, outsideCallCheck } from "./outside-call.ts";
import { addSubscriptions, subscriptionQueues } from "./pubsub.ts";
import { prune } from "./retention.ts";
import { durableServices } from "./services.ts";

export type { DurablePolicy };

/** Durable work that lives outside this folder. */
interface Feature {
  queues(catalog: Catalog): HostedQueue[];
  /** Commits a change together with the journal entry that `mark` names. */
  journalled(request: ServiceRequest, mark: JournalMark, change: Change<unknown>): Promise<unknown>;
  /** Everything that it has stored is gone. */
  reset(): void;
}

/** What a feature is built on. */
interface Engine {
  commit: Commit;
  catalog(): Catalog;
  now(): number;
  retentionMs: number;
  attach(feature: Feature): void;
}

export interface Durable {
  engine: Engine;
  /** Drops all stored work. Nothing is delivered until the next `apply` and `activate`. */
  reset(): Promise<void>;
  /** Stores what a release needs, such as new subscriptions' cursors. Call it just before traffic moves. */
  apply(modules: Module[], policy: DurablePolicy): Promise<void>;
  /** Delivers by the release that was last applied. Call it as soon as `invoke` reaches that code. */
  activate(): void;
  services: Record<string, Service>;
  /** Stores a call and returns its id. Throws `FtlError`. */
  callAsync(call: OutsideCall): Promise<string>;
  routes(router: ConnectRouter): void;
  /** Does all work that is due by `now`, and returns the time at which more is. For tests that own the clock. */
  runToRest(): Promise<number | undefined>;
  /** Starts the work that is due, without waiting for it, and returns the time at which more is. */
  nudge(): Promise<number | undefined>;
  /** Stops delivering and gives back what this node holds. The services work until the store closes. */
  stop(): Promise<void>;
}

interface DurableOptions extends Courier {
  store: Store;
  now?: () => number;
  /** How long finished work is kept. */
  retentionMs?: number;
}

const defaultRetentionMs = 7 * 86_400_000;
const pruneEveryMs = 60_000;

export function startDurable({ now = Date.now, retentionMs = defaultRetentionMs, ...parts }: DurableOptions): Durable {
  const dispatcher = new Dispatcher({ ...parts, now });
  const { commit } = dispatcher;
  const store = parts.store.mailboxes;
  const stopping = new AbortController();
  const pruneNow = (): Promise<void> =>
    prune({ store, records: parts.store.records, commit, now, retentionMs, stopped: stopping.signal });
  let catalog = new Catalog([], {});
  let previous = catalog;
  let checkCall = outsideCallCheck(catalog);
  let endPruning: (() => Promise<void>) | undefined;
  let feature: Feature | undefined;
  const send = (request: ServiceRequest, change: Change<unknown>): Promise<unknown> =>
    feature && request.journal ? feature.journalled(request, request.journal, change) : commit(change);

  return {
    engine: {
      commit,
      catalog: () => catalog,
      now,
      retentionMs,
      attach(attached) {
        feature = attached;
      },
    },
    async reset() {
      dispatcher.serve([]);
      await store.clear();
      feature?.reset();
    },
    async apply(modules, policy) {
      const next = new Catalog(modules, policy);
      await Promise.all([commit(await addSubscriptions(store, next)), commit(scheduleJobs(next))]);
      [previous, catalog] = [catalog, next];
      checkCall = outsideCallCheck(next);
    },
    activate() {
      if (stopping.signal.aborted) return;
      dispatcher.serve([
        ...subscriptionQueues(catalog),
        ...callQueues(catalog, retentionMs),
        ...fsmQueues(catalog, retentionMs),
        ...cronQueues(catalog),
        ...(feature?.queues(catalog) ?? []),
      ]);
      endPruning ??= repeat("prune finished work", pruneEveryMs, parts.log, pruneNow);
    },
    services: durableServices({ store, commit, log: parts.log, send, catalogs: () => [catalog, previous] }),
    callAsync: async (call) => commit(addCall(checkCall(call))),
    routes: (router) => adminRoutes(router, { store, commit, now, retentionMs, catalog: () => catalog }),
    async runToRest() {
      await pruneNow();
      return dispatcher.runToRest();
    },
    nudge: () => dispatcher.nudge(),
    async stop() {
      stopping.abort();
      void endPruning?.();
      await dispatcher.stop();
    },
  };
}
