import { FtlError } from "../../../schema/errors.ts";
import { declsOf, parseRef } from "../../../schema/model.ts";
import type { SubscriptionInfo } from "../../../schema/proto/xyz/block/ftl/v1/durable_pb.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import { lagOf, moveCursor, namesOf, storedCursors, subscriptionQueue, subscriptionQueues } from "../pubsub.ts";
import type { Admin, Reply } from "./admin.ts";
import { rowsToDelete, rowToReset } from "./choose-subscription.ts";

type Row = Omit<SubscriptionInfo, "$typeName" | "$unknown"> & { cursors: Mailbox[] };

export async function listSubscriptions(admin: Admin): Reply<"listSubscriptions"> {
  return { subscriptions: (await rowsOf(admin)).map(({ cursors: _, ...info }) => info) };
}

export async function resetSubscription(
  admin: Admin,
  { to, ...choice }: { subscription: string; topic?: string; to: string },
): Reply<"resetSubscription"> {
  if (to !== "beginning" && to !== "latest") throw new FtlError("invalid_argument", "to must be beginning or latest");
  const { name: subscription, topic, cursors } = rowToReset(await rowsOf(admin), choice);
  return admin.commit({
    sources: cursors.flatMap(({ source }) => source ?? []),
    apply(draft) {
      const locked = cursors.flatMap(({ name }) => draft.get(name) ?? []);
      for (const cursor of locked) {
        moveCursor(draft, cursor, to === "latest" ? cursor.head : (draft.get(cursor.source ?? "")?.cursor ?? 0));
      }
      return { subscription, topic, lag: BigInt(lagOf(locked)) };
    },
  });
}

export async function deleteSubscription(
  admin: Admin,
  request: { subscription: string; topic?: string },
): Reply<"deleteSubscription"> {
  const names = rowsToDelete(await rowsOf(admin), request).rows.flatMap(({ cursors }) =>
    cursors.map(({ name }) => name),
  );
  return admin.commit({
    names,
    apply(draft) {
      for (const cursor of names.flatMap((name) => draft.get(name) ?? [])) draft.remove(cursor);
      return {};
    },
  });
}

async function rowsOf(admin: Admin): Promise<Row[]> {
  const declared = declaredQueues(admin);
  const served = new Set(subscriptionQueues(admin.catalog()).map(({ name }) => name));
  const stored = await storedCursors(admin.store);
  return [...new Set([...declared, ...stored.keys()])].sort().map((queue) => {
    const cursors = stored.get(queue) ?? [];
    const error = cursors.map((cursor) => troubleOf(cursor).error).find((text) => text !== undefined);
    const working = error === undefined ? "active" : "retrying";
    const status = served.has(queue) ? working : declared.has(queue) ? "no subscriber" : "not deployed";
    const { subscription: name, topic } = namesOf(queue);
    const ref = parseRef(topic);
    const partitions = (ref && admin.catalog().find("topic", ref)?.partitions) ?? cursors.length;
    return { name, topic, partitions, lag: BigInt(lagOf(cursors)), status, error, cursors };
  });
}

function declaredQueues({ catalog }: Admin): Set<string> {
  const { modules } = catalog();
  return new Set(
    modules.flatMap((one) => declsOf(one, "subscription").map((decl) => subscriptionQueue(one.name, decl))),
  );
}
