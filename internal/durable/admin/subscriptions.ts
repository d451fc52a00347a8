import { FtlError } from "../../../schema/errors.ts";
import { declsOf, parseRef } from "../../../schema/model.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import { lagOf, moveCursor, namesOf, storedCursors, subscriptionQueue, subscriptionQueues } from "../pubsub.ts";
import { type Admin, type Reply, unknown } from "./admin.ts";

export async function listSubscriptions(admin: Admin): Reply<"listSubscriptions"> {
  const declared = declaredQueues(admin);
  const served = new Set(subscriptionQueues(admin.catalog()).map(({ name }) => name));
  const stored = await storedCursors(admin.store);
  const subscriptions = [...new Set([...declared, ...stored.keys()])].sort().map((queue) => {
    const cursors = stored.get(queue) ?? [];
    const error = cursors.map((cursor) => troubleOf(cursor).error).find((text) => text !== undefined);
    const working = error === undefined ? "active" : "retrying";
    const status = served.has(queue) ? working : declared.has(queue) ? "no subscriber" : "not deployed";
    const { subscription: name, topic } = namesOf(queue);
    const ref = parseRef(topic);
    const partitions = (ref && admin.catalog().find("topic", ref)?.partitions) ?? cursors.length;
    return { name, topic, partitions, lag: BigInt(lagOf(cursors)), status, error };
  });
  return { subscriptions };
}

export async function resetSubscription(
  admin: Admin,
  { subscription, to }: { subscription: string; to: string },
): Reply<"resetSubscription"> {
  if (to !== "beginning" && to !== "latest") throw new FtlError("invalid_argument", "to must be beginning or latest");
  const cursors = await cursorsOf(admin, subscription);
  return admin.commit({
    sources: cursors.flatMap(({ source }) => source ?? []),
    apply(draft) {
      const locked = cursors.flatMap(({ name }) => draft.get(name) ?? []);
      for (const cursor of locked) {
        moveCursor(draft, cursor, to === "latest" ? cursor.head : (draft.get(cursor.source ?? "")?.cursor ?? 0));
      }
      return { lag: BigInt(lagOf(locked)) };
    },
  });
}

export async function deleteSubscription(
  admin: Admin,
  { subscription }: { subscription: string },
): Reply<"deleteSubscription"> {
  const declared = declaredQueues(admin);
  const leftOver = (await cursorsOf(admin, subscription)).filter(({ queue }) => !declared.has(queue));
  if (leftOver.length === 0) {
    throw new FtlError(
      "failed_precondition",
      `${subscription} is deployed: remove it from the code first, or reset it`,
    );
  }
  const names = leftOver.map(({ name }) => name);
  return admin.commit({
    names,
    apply(draft) {
      for (const cursor of names.flatMap((name) => draft.get(name) ?? [])) draft.remove(cursor);
      return {};
    },
  });
}

async function cursorsOf({ store }: Admin, subscription: string): Promise<Mailbox[]> {
  const all = [...(await storedCursors(store)).values()].flat();
  const byName = Map.groupBy(all, ({ queue }) => namesOf(queue).subscription);
  const cursors = byName.get(subscription);
  if (!cursors) throw unknown("subscription", subscription, byName.keys());
  return cursors;
}

function declaredQueues({ catalog }: Admin): Set<string> {
  const { modules } = catalog();
  return new Set(
    modules.flatMap((one) => declsOf(one, "subscription").map((decl) => subscriptionQueue(one.name, decl))),
  );
}
