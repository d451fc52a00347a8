import type { MessageInitShape } from "@bufbuild/protobuf";
import { FtlError } from "../../../schema/errors.ts";
import { declsOf, parseRef } from "../../../schema/model.ts";
import type { FsmInstanceInfoSchema } from "../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import { fsmPrefix, historyLength, instanceName, instanceOf, instanceStateOf } from "../fsm.ts";
import { type Admin, pageSize, type Reply, timeText, unknown } from "./admin.ts";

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
  const prefix = request.fsm === undefined ? fsmPrefix : instanceName(request.fsm, "");
  const after = fsmPrefix + (request.after ?? "");
  const found = await admin.store.list({
    prefix,
    status,
    after: after.startsWith(prefix) ? after : prefix,
    limit: limit + 1,
  });
  if (found.length === 0 && request.fsm !== undefined) checkDeployed(admin, request.fsm);
  return { instances: found.slice(0, limit).map(infoOf), more: found.length > limit };
}

export async function getInstance(admin: Admin, { fsm, key }: { fsm: string; key: string }): Reply<"getFsmInstance"> {
  const log = instanceName(fsm, key);
  const [mailbox] = await admin.store.get([log]);
  if (!mailbox) {
    checkDeployed(admin, fsm);
    throw new FtlError("not_found", `${fsm} has no instance ${JSON.stringify(key)}`);
  }
  const history = [];
  const unfinished = mailbox.status === "failed" ? "failed" : "pending";
  // In steps, because the messages come with their events, which can be large.
  for (let after = Math.max(mailbox.head - historyLength, 0); after < mailbox.head; ) {
    const [messages = []] = await admin.store.read([{ log, after, through: mailbox.head }], 2 ** 20);
    for (const { verb, seq, at, requestId } of messages) {
      const status = seq <= mailbox.cursor ? "succeeded" : unfinished;
      history.push({ state: parseRef(verb ?? "")?.name, status, at: timeText(at), requestId });
    }
    after = messages.at(-1)?.seq ?? mailbox.head;
  }
  return { instance: infoOf(mailbox), history };
}

function checkDeployed({ catalog }: Admin, fsm: string): void {
  const known = catalog().modules.flatMap((module) =>
    declsOf(module, "fsm").map(({ name }) => `${module.name}.${name}`),
  );
  if (!known.includes(fsm)) throw unknown("state machine", fsm, known);
}

function infoOf(mailbox: Mailbox): MessageInitShape<typeof FsmInstanceInfoSchema> {
  const { next, error } = instanceStateOf(mailbox);
  return {
    fsm: mailbox.queue.slice(fsmPrefix.length),
    key: mailbox.name.slice(mailbox.queue.length + 1),
    ...instanceOf(mailbox),
    next,
    error: error ?? troubleOf(mailbox).error,
    updatedAt: timeText(mailbox.updatedAt),
  };
}
