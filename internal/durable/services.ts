import * as v from "valibot";
import { FtlError } from "../../schema/errors.ts";
import { type Ref, refKey } from "../../schema/model.ts";
import { isResourceName } from "../../schema/names.ts";
import { didYouMean } from "../../schema/suggest.ts";
import type { Log } from "../base/log.ts";
import type { Service, ServiceRequest } from "../router/call.ts";
import type { Requests } from "../sdk/durable/protocol.ts";
import type { MailboxStore } from "../store/mailboxes.ts";
import { storeError } from "../store/store-error.ts";
import { addCall } from "./async-calls.ts";
import type { Catalog } from "./catalog.ts";
import type { Change, Commit } from "./dispatch/group-commit.ts";
import { instanceName, instanceOf, sendEvent } from "./fsm.ts";
import { Holds } from "./holds.ts";
import { checkKey, letterOf } from "./letters.ts";
import { partitionOf, publish } from "./pubsub.ts";

interface Parts {
  store: MailboxStore;
  commit: Commit;
  log: Log;
  /** Commits a message, with the journal entry of the agent that sends it, if one does. */
  send(request: ServiceRequest, change: Change<unknown>): Promise<unknown>;
  /** The release in force, then the one before it, whose runners may still be draining. */
  catalogs(): [Catalog, Catalog];
}

type Services = { [Name in keyof Requests]: Service };

/** The module's code or profile is at fault, and not whoever called it. */
class Mistake extends FtlError {}

const name = v.pipe(v.string(), v.maxLength(256), v.check(isResourceName, "not a name"));
const time = v.pipe(v.number(), v.minValue(0), v.maxValue(8.64e15));
const callee = v.object({
  ref: v.object({ module: name, name, realm: v.optional(v.string()) }),
  delegated: v.boolean(),
});
const instance = { fsm: v.string(), key: v.string() };
const hold = { id: v.string() };

const shapes: { [Name in keyof Requests]: v.GenericSchema<unknown, Requests[Name]> } = {
  publish: v.object({ topic: v.string(), key: v.optional(v.string()) }),
  callAsync: v.object({
    verb: callee,
    callback: v.optional(callee),
    at: v.optional(time),
    delayMs: v.optional(time),
    idempotencyKey: v.optional(v.string()),
  }),
  "fsm.send": v.object({ ...instance, state: v.string() }),
  "fsm.get": v.object(instance),
  "lease.take": v.object({ ...hold, key: v.string(), ttlMs: v.pipe(time, v.integer()), verb: v.optional(v.string()) }),
  "quota.take": v.object({ ...hold, name: v.string() }),
  "hold.renew": v.object(hold),
  "hold.release": v.object(hold),
};

/** What runners may ask of the engine. Each acts only on the topics and machines of the module that asks. */
export function durableServices({ store, commit, log, send, catalogs }: Parts): Services {
  const holds = new Holds(commit);
  const service = serviceMaker(log);
  /** By topic, as a shared count would send topics that are published in turn to the same partitions every time. */
  const unkeyed = new Map<string, number>();

  function nextPartition(topic: string, partitions: number): number {
    const partition = (unkeyed.get(topic) ?? 0) % partitions;
    unkeyed.set(topic, partition + 1);
    return partition;
  }

  function own<Kind extends "topic" | "fsm">(kind: Kind, module: string, name: string) {
    const [current, previous] = catalogs();
    const decl = current.find(kind, { module, name }) ?? previous.find(kind, { module, name });
    if (!decl) throw new Mistake("permission_denied", `${module} has no ${kind} ${JSON.stringify(name)} of its own`);
    return decl;
  }

  return {
    ...service("publish", ({ topic, key }, request) => {
      const { partitions } = own("topic", request.module, topic);
      const ref = { module: request.module, name: topic };
      const partition = key === undefined ? nextPartition(refKey(ref), partitions) : partitionOf(key, partitions);
      return send(request, publish(ref, partition, letterOf("the event", request)));
    }),
    ...service("callAsync", ({ verb, callback, ...timing }, request) => {
      const [catalog] = catalogs();
      const letter = { ...letterOf("the request", request), verb: refKey(callable(catalog, request.module, verb)) };
      return send(
        request,
        addCall({ letter, callback: callback && callable(catalog, request.module, callback), ...timing }),
      );
    }),
    ...service("fsm.send", ({ fsm, key, state }, request) => {
      const { module } = request;
      const event = { key: checkKey("an instance's key", key), state, letter: letterOf("the event", request) };
      return send(request, sendEvent({ module, fsm: own("fsm", module, fsm), ...event }));
    }),
    ...service("fsm.get", async ({ fsm, key }, { module }) => {
      const name = instanceName(`${module}.${own("fsm", module, fsm).name}`, checkKey("an instance's key", key));
      const [mailbox] = await store.get([name]).catch((error) => Promise.reject(storeError(error)));
      return mailbox && instanceOf(mailbox);
    }),
    ...service("lease.take", ({ id, key, ttlMs, verb }, { module, runnerGone }) =>
      holds.lease({ id, runnerGone, by: verb ? `${module}.${verb}` : module }, checkKey("a lease's key", key), ttlMs),
    ),
    ...service("quota.take", ({ id, name }, { runnerGone }) => {
      const { quotas = {} } = catalogs()[0].policy;
      const quota = Object.hasOwn(quotas, name) ? quotas[name] : undefined;
      if (quota) return holds.quota({ id, runnerGone }, checkKey("a quota's name", name), quota);
      const hint = didYouMean(name, Object.keys(quotas)) ?? "add it to quotas in profile.json";
      throw new Mistake("not_found", `the profile has no quota ${JSON.stringify(name)}: ${hint}`);
    }),
    ...service("hold.renew", ({ id }) => holds.renew(id)),
    ...service("hold.release", ({ id }) => holds.release(id)),
  };
}

function serviceMaker(log: Log) {
  return <Name extends keyof Requests>(
    name: Name,
    serve: (args: Requests[Name], request: ServiceRequest) => Promise<unknown>,
  ): Record<Name, Service> => {
    const shape: v.GenericSchema<unknown, Requests[Name]> = shapes[name];
    const run: Service = async (request) => {
      const { success, output, issues } = v.safeParse(shape, request.args);
      if (!success) throw new FtlError("invalid_argument", `${name}: ${v.getDotPath(issues[0])}: ${issues[0].message}`);
      try {
        return { value: await serve(output, request) };
      } catch (error) {
        if (!(error instanceof Mistake)) throw error;
        const { code, message } = error;
        log({ level: "error", source: request.module, requestId: request.requestId, message });
        return { error: { code, message, private: true } };
      }
    };
    return { [name]: run } as Record<Name, Service>;
  };
}

/** A verb of a module that is not deployed passes: its work waits. */
function callable(catalog: Catalog, caller: string, { ref, delegated }: Requests["callAsync"]["verb"]): Ref {
  if (ref.realm !== undefined) {
    throw new Mistake(
      "invalid_argument",
      `${refKey(ref)} is in another realm: make the async call to a verb that calls it`,
    );
  }
  const verb = catalog.find("verb", ref);
  if (!verb && catalog.modules.some((module) => module.name === ref.module)) {
    throw new FtlError("not_found", `there is no verb ${refKey(ref)}`);
  }
  if (verb?.visibility === "private" && ref.module !== caller && !delegated) {
    throw new FtlError("permission_denied", `${refKey(ref)} is not exported, so ${caller} cannot call it`);
  }
  return ref;
}
