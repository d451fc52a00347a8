import type { MessageInitShape } from "@bufbuild/protobuf";
import { FtlError } from "../../../schema/errors.ts";
import { parseRef } from "../../../schema/model.ts";
import type { AsyncCallInfoSchema } from "../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import type { Mailbox, Message } from "../../store/mailboxes.ts";
import { type CallState, callBack, callIdOf, callPrefix, callStateOf, callVerbOf, closeCall } from "../async-calls.ts";
import { cronPrefix, fireNow } from "../cron.ts";
import type { Draft } from "../dispatch/draft.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import { instanceName, instanceStateOf } from "../fsm.ts";
import { type Admin, pageSize, type Reply, timeText, unknown } from "./admin.ts";
import { findCall } from "./find-call.ts";

const filters = new Map<string, (Mailbox["status"] | undefined)[]>([
  ["unfinished", ["open", "failed"]],
  ["failed", ["failed"]],
  ["all", [undefined]],
]);

export async function listCalls(
  admin: Admin,
  request: { filter: string; limit: number; after?: string },
): Reply<"listAsyncCalls"> {
  const statuses = filters.get(request.filter || "unfinished");
  if (!statuses) throw new FtlError("invalid_argument", `filter must be one of ${[...filters.keys()].join(", ")}`);
  const limit = pageSize(request.limit);
  const page = { prefix: callPrefix, after: callPrefix + (request.after ?? ""), limit: limit + 1 };
  const pages = await Promise.all(statuses.map((status) => admin.store.list({ ...page, status })));
  const found = pages.flat().sort((a, b) => (a.name < b.name ? -1 : 1));
  return { calls: found.slice(0, limit).map((call) => infoOf(admin, call)), more: found.length > limit };
}

export async function getCall(admin: Admin, { id }: { id: string }): Reply<"getAsyncCall"> {
  const { call, message } = await findCall(admin.store, id);
  return { call: infoOf(admin, call), request: message.body, requestId: message.requestId };
}

/** Gives a failed call its attempts anew, and makes a waiting one due. */
export function retryCall(admin: Admin, { id }: { id: string }): Reply<"retryAsyncCall"> {
  return steer(admin, id, (draft, call, { origin }) => {
    if (call.owner !== null) throw new FtlError("failed_precondition", `${callIdOf(call)} is running`);
    // A transition or a tick must run in its own mailbox, where nothing runs beside it.
    const home = draft.get(homeOf(origin) ?? "");
    if (!origin || !home) return reopen(draft, call, { ...callStateOf(call), error: undefined, failures: undefined });
    if (origin.kind === "cron") fireNow(draft, origin.name);
    else reopen(draft, home, { ...instanceStateOf(home), error: undefined });
    closeCall(call, { result: "retried" }, draft.now + admin.retentionMs);
  });
}

export function cancelCall(admin: Admin, { id }: { id: string }): Reply<"cancelAsyncCall"> {
  return steer(admin, id, (draft, call, { origin }, message) => {
    const expiresAt = draft.now + admin.retentionMs;
    // A failed call's callback has had its result.
    if (call.status === "open") callBack(draft, call, message, { error: "cancelled" });
    const instance = origin?.kind === "fsm" ? draft.get(homeOf(origin) ?? "") : undefined;
    if (instance) instance.expiresAt = expiresAt;
    closeCall(call, { result: "cancelled" }, expiresAt);
  });
}

async function steer(
  admin: Admin,
  typed: string,
  edit: (draft: Draft, call: Mailbox, state: CallState, message: Message) => void,
): Promise<{ id: string }> {
  const { call: seen, message } = await findCall(admin.store, typed);
  const id = callIdOf(seen);
  const home = homeOf(callStateOf(seen).origin);
  return admin.commit({
    names: home === undefined ? [seen.name] : [seen.name, home],
    apply(draft) {
      const call = draft.get(seen.name);
      if (!call) throw unknown("async call", id, []);
      const state = callStateOf(call);
      if (call.status === "done")
        throw new FtlError("failed_precondition", `${id} is already settled: ${state.result}`);
      edit(draft, call, state, message);
      return { id };
    },
  });
}

function reopen(draft: Draft, mailbox: Mailbox, state: object): void {
  mailbox.status = "open";
  mailbox.dueAt = draft.now;
  mailbox.state = JSON.stringify(state);
}

function homeOf(origin: CallState["origin"]): string | undefined {
  if (origin?.kind === "fsm") return instanceName(origin.name, origin.key ?? "");
  return origin?.kind === "cron" ? cronPrefix + origin.name : undefined;
}

function infoOf(admin: Admin, call: Mailbox): MessageInitShape<typeof AsyncCallInfoSchema> {
  const { createdAt, callback, origin, result, ...ended } = callStateOf(call);
  const { failures, error } = call.status === "open" ? troubleOf(call) : ended;
  return {
    id: callIdOf(call),
    verb: callVerbOf(call),
    status: call.status === "open" ? progressOf(admin, call) : (result ?? "failed"),
    origin: origin ? [origin.kind, origin.name, origin.key ?? []].flat().join(" ") : "call",
    failures,
    error,
    createdAt: timeText(createdAt),
    dueAt: call.dueAt === null ? undefined : timeText(call.dueAt),
    callback,
  };
}

function progressOf({ catalog, now }: Admin, call: Mailbox): string {
  const verb = parseRef(callVerbOf(call));
  const { catching, failures } = troubleOf(call);
  if (call.owner !== null) return "running";
  if (!verb || !catalog().serves(verb)) return "not deployed";
  if (catching) return "catching";
  if (failures > 0) return "retrying";
  return (call.dueAt ?? 0) > now() ? "scheduled" : "pending";
}
