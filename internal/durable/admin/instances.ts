import type { MessageInitShape } from "@bufbuild/protobuf";
import { FtlError } from "../../../schema/errors.ts";
import { declsOf, type Fsm, parseRef } from "../../../schema/model.ts";
import type { FsmInstanceInfoSchema } from "../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import {
  deadEndAt,
  fsmPrefix,
  historyLength,
  instanceName,
  instanceOf,
  instanceStateOf,
  movedByOperator,
  statesOf,
} from "../fsm.ts";
import { type Admin, fullName, pageSize, type Reply, timeText } from "./admin.ts";

const statuses = new Map<string, Mailbox["status"]>([
  ["running", "open"],
  ["completed", "done"],
  ["failed", "failed"],
]);

export async function listInstances(
  admin: Admin,
  request: { fsm?: string; status?: string; limit: number; after?: string },
): Reply<"listFsmInstances"> {
  const status = request.status === undefined ? undefined : statuses.get(request.status);
  if (request.status !== undefined && !status) {
    throw new FtlError("invalid_argument", `status must be one of ${[...statuses.keys()].join(", ")}`);
  }
  const limit = pageSize(request.limit);
  const prefix = request.fsm === undefined ? fsmPrefix : instanceName(await machineName(admin, request.fsm), "");
  const after = fsmPrefix + (request.after ?? "");
  const found = await admin.store.list({
    prefix,
    status,
    after: after.startsWith(prefix) ? after : prefix,
    limit: limit + 1,
  });
  return { instances: found.slice(0, limit).map((mailbox) => infoOf(admin, mailbox)), more: found.length > limit };
}

export async function getInstance(admin: Admin, request: { fsm: string; key: string }): Reply<"getFsmInstance"> {
  const fsm = await machineName(admin, request.fsm);
  const log = instanceName(fsm, request.key);
  const [mailbox] = await admin.store.get([log]);
  if (!mailbox) throw noInstance(fsm, request.key);
  const history = [];
  const unfinished = mailbox.status === "failed" ? "failed" : "pending";
  // In steps, because the messages come with their events, which can be large.
  for (let after = Math.max(mailbox.head - historyLength, 0); after < mailbox.head; ) {
    const [messages = []] = await admin.store.read([{ log, after, through: mailbox.head }], 2 ** 20);
    for (const { verb, seq, at, requestId } of messages) {
      const status = seq <= mailbox.cursor ? "succeeded" : unfinished;
      const how = requestId === movedByOperator ? { status: "moved" } : { status, requestId };
      history.push({ state: parseRef(verb ?? "")?.name, at: timeText(at), ...how });
    }
    after = messages.at(-1)?.seq ?? mailbox.head;
  }
  return { instance: infoOf(admin, mailbox), history };
}

/** A machine that is no longer deployed is found by its full name, for as long as it has instances. */
export async function machineName({ catalog, store }: Admin, typed: string): Promise<string> {
  const known = catalog().modules.flatMap((module) =>
    declsOf(module, "fsm").map(({ name }) => `${module.name}.${name}`),
  );
  const stored = known.includes(typed) ? [] : await store.list({ prefix: instanceName(typed, ""), limit: 1 });
  return stored[0]?.queue === fsmPrefix + typed ? typed : fullName("state machine", typed, known);
}

export function deployedMachine({ catalog }: Admin, name: string): Fsm | undefined {
  const ref = parseRef(name);
  return ref && catalog().find("fsm", ref);
}

export function noInstance(fsm: string, key: string): FtlError {
  return new FtlError("not_found", `${fsm} has no instance ${JSON.stringify(key)}`);
}

export function infoOf(admin: Admin, mailbox: Mailbox): MessageInitShape<typeof FsmInstanceInfoSchema> {
  const { next, error } = instanceStateOf(mailbox);
  const fsm = mailbox.queue.slice(fsmPrefix.length);
  const stranding = mailbox.status === "open" ? whyStranded(deployedMachine(admin, fsm), mailbox) : undefined;
  return {
    fsm,
    key: mailbox.name.slice(mailbox.queue.length + 1),
    ...instanceOf(mailbox),
    next,
    stranded: stranding !== undefined,
    error: stranding ?? error ?? troubleOf(mailbox).error,
    updatedAt: timeText(mailbox.updatedAt),
  };
}

function whyStranded(fsm: Fsm | undefined, mailbox: Mailbox): string | undefined {
  if (!fsm) return "its machine is not deployed";
  const { state = "", next } = instanceStateOf(mailbox);
  if (next === undefined) return deadEndAt(fsm, state);
  return statesOf(fsm).includes(next) ? undefined : `its next state ${next} is no longer in the machine`;
}
