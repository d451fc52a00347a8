import { FtlError } from "../../../schema/errors.ts";
import { declsOf } from "../../../schema/model.ts";
import type { Mailbox } from "../../store/mailboxes.ts";
import { troubleOf } from "../dispatch/retry-policy.ts";
import { listAll } from "../listing.ts";
import { moveCursor, subscriptionPrefix, subscriptionQueue, subscriptionQueues } from "../pubsub.ts";
import { type Admin, type Reply, unknown } from "./admin.ts";

export async function listSubscriptions(admin: Admin): Reply<"listSubscriptions"> {
  const declared = declaredQueues(admin);
  const served = new Set(subscriptionQueues(admin.catalog()).map(({ name }) => name));
  const stored = Map.groupBy(await listAll(admin.store, subscriptionPrefix), (cursor) => cursor.queue);
  const subscriptions = [...new Set([...declared, ...stored.keys()])].sort().map((queue) => {
    const cursors = stored.get(queue) ?? [];
    const error = cursors.map((cursor) => troubleOf(cursor).error).find((text) => text !== undefined);
    const working = error === undefined ? "active" : "retrying";
    const status = served.has(queue) ? working : declared.has(queue) ? "no subscriber" : "not deployed";
    const [, name, topic] = queue.split("/");
    return { name, topic, partitions: cursors.length, lag: lagOf(cursors), status, error };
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
      return { lag: lagOf(locked) };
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
  const all = await listAll(store, subscriptionPrefix);
  const byName = Map.groupBy(all, ({ name }) => name.split("/")[1] ?? "");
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

function lagOf(cursors: Mailbox[]): bigint {
  return BigInt(cursors.reduce((lag, { head, cursor }) => lag + head - cursor, 0));
}
