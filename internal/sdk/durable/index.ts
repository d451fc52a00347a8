import { FtlError } from "../../../schema/errors.ts";
import { declsOf } from "../../../schema/model.ts";
import type * as Api from "../api/durable.ts";
import type { Host } from "../host.ts";
import { machine } from "./fsm.ts";
import { takeLease, takeQuota } from "./held.ts";
import { ask, encode, millisecondsOf } from "./request.ts";

/** The durable part of the "ftl" import. What `subscription`, `start` and `transition` say is in the schema. */
export function durableApi(host: Host): typeof Api {
  return {
    topic: (name) => topic(host, name),
    subscription() {},
    callAsync: (verb: unknown, request?: unknown, options?: CallOptions) => callAsync(host, verb, request, options),
    fsm: (name) => machine(host, name),
    start: () => ({}),
    transition: () => ({}),
    lease: (key, options) => takeLease(host, key, options?.ttl),
    quota: (name) => ({ take: () => takeQuota(host, name) }),
  };
}

type CallOptions = Omit<Api.AsyncOptions<unknown, unknown>, "callback"> & { callback?: unknown };

function topic<Event>(host: Host, name: string): Api.Topic<Event> {
  const module = host.module.name;
  const decl = declsOf(host.module, "topic").find((candidate) => candidate.name === name);
  return {
    module,
    name,
    async publish(event, options) {
      if (!decl) throw new FtlError("permission_denied", `${module} has no topic ${JSON.stringify(name)} of its own`);
      await ask(host, "publish", { topic: name, key: options?.key }, encode(host, decl.event, event, "event"));
    },
  };
}

async function callAsync(host: Host, verb: unknown, request: unknown, options: CallOptions = {}): Promise<string> {
  const { at, delay, idempotencyKey } = options;
  if (at !== undefined && delay !== undefined) throw new TypeError("give delay or at, not both");
  if (at !== undefined && !(at instanceof Date && Number.isFinite(at.getTime()))) {
    throw new TypeError("at is not a valid Date");
  }
  const target = host.target(verb);
  const callback = options.callback === undefined ? undefined : host.target(options.callback);
  const args = {
    verb: { ref: target.ref, delegated: target.delegated },
    callback: callback && { ref: callback.ref, delegated: callback.delegated },
    at: at && Math.max(at.getTime(), 0),
    delayMs: delay === undefined ? undefined : millisecondsOf("delay", delay),
    idempotencyKey,
  };
  return String(await ask(host, "callAsync", args, encode(host, target.request, request, "request")));
}
