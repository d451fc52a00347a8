import { declsOf, type Module, parseRef, type Ref, refKey, type Subscription } from "../../schema/model.ts";
import type { Mailbox, MailboxStore, Message } from "../store/mailboxes.ts";
import { addFailure } from "./async-calls.ts";
import type { Catalog } from "./catalog.ts";
import { withRaw } from "./dispatch/delivery.ts";
import type { Draft, Letter } from "./dispatch/draft.ts";
import type { Change } from "./dispatch/group-commit.ts";
import type { Queue, Target } from "./dispatch/queue.ts";
import { listAll } from "./listing.ts";

// A partition is the log `topic/<topic>/<n>`, whose own cursor marks how far it has been pruned. A subscription
// follows it with the mailbox `subscription/<subscription>/<topic>/<n>`.
export const topicPrefix = "topic/";
const subscriptionPrefix = "subscription/";

export function subscriptionQueue(module: string, { name, topic }: Subscription): string {
  return `${subscriptionPrefix}${module}.${name}/${refKey(topic)}`;
}

/** Stored events keep their order only while this mapping stays as it is. */
export function partitionOf(key: string, partitions: number): number {
  return Bun.hash.crc32(key) % partitions;
}

export function publish(topic: Ref, partition: number, letter: Letter): Change {
  const name = logName(topic, partition);
  return {
    sources: [name],
    size: letter.body.length,
    apply: (draft) => draft.broadcast(partitionLog(draft, name), letter),
  };
}

/** The subscription, as `module.name`, and the topic of a queue. */
export function namesOf(queue: string): { subscription: string; topic: string } {
  const [, subscription = "", topic = ""] = queue.split("/");
  return { subscription, topic };
}

/** Every subscription's cursors by its queue, also of those that are no longer deployed. */
export async function storedCursors(store: MailboxStore): Promise<Map<string, Mailbox[]>> {
  return Map.groupBy(await listAll(store, subscriptionPrefix), ({ queue }) => queue);
}

export function lagOf(cursors: Mailbox[]): number {
  return cursors.reduce((lag, { head, cursor }) => lag + head - cursor, 0);
}

/**
 * Gives every subscription a cursor on each partition of its topic. One that is not deployed gets them too,
 * or the events that it is owed in a new partition would be pruned.
 */
export async function addSubscriptions(store: MailboxStore, catalog: Catalog): Promise<Change> {
  const declared = new Map(
    catalog.modules.flatMap((module) =>
      declsOf(module, "subscription").map((decl) => [subscriptionQueue(module.name, decl), decl] as const),
    ),
  );
  const [stored, cursors] = await Promise.all([listAll(store, topicPrefix), storedCursors(store)]);
  const subscriptions = [...new Set([...declared.keys(), ...cursors.keys()])].flatMap((queue) => {
    const topic = parseRef(namesOf(queue).topic);
    if (!topic) return [];
    // A topic that was given fewer partitions still has events in the others.
    const former = stored.filter((log) => log.name.startsWith(logName(topic, ""))).map((log) => log.name);
    const length = catalog.find("topic", topic)?.partitions ?? 0;
    const logs = new Set([...Array.from({ length }, (_, partition) => logName(topic, partition)), ...former]);
    return { decl: declared.get(queue), queue, logs: [...logs] };
  });
  return {
    sources: subscriptions.flatMap(({ logs }) => logs),
    apply(draft) {
      for (const { decl, queue, logs } of subscriptions) {
        const cursorOn = (log: string): string => queue + log.slice(log.lastIndexOf("/"));
        const exists = logs.some((log) => draft.get(cursorOn(log)));
        if (!exists && !decl) continue;
        // A subscription that exists is owed everything in a partition that was added since.
        const latest = !exists && decl?.from === "latest";
        for (const source of logs.filter((log) => !draft.get(cursorOn(log)))) {
          const log = partitionLog(draft, source);
          moveCursor(
            draft,
            draft.create(cursorOn(source), queue, { source, head: log.head }),
            latest ? log.head : log.cursor,
          );
        }
      }
    },
  };
}

export function moveCursor(draft: Draft, mailbox: Mailbox, cursor: number): void {
  mailbox.cursor = cursor;
  mailbox.trouble = null;
  mailbox.dueAt = cursor < mailbox.head ? draft.now : null;
}

export function subscriptionQueues(catalog: Catalog): Queue[] {
  return catalog.modules.flatMap((module) =>
    declsOf(module, "subscription").flatMap((subscription) => queueOf(catalog, module, subscription) ?? []),
  );
}

function queueOf(catalog: Catalog, module: Module, subscription: Subscription): Queue | undefined {
  const { deadLetter } = subscription;
  const subscribers = declsOf(module, "verb")
    .filter((verb) => verb.subscribe === subscription.name)
    .map(({ name }) => ({ ...catalog.target({ module: module.name, name }), deadLetter }));
  const [first] = subscribers;
  if (!first) return undefined;
  // By number, so that an event's retries stay with one subscriber and its policy.
  const target = ({ seq }: Message): Target => subscribers[seq % subscribers.length] ?? first;
  const origin = { kind: "subscription", name: `${module.name}.${subscription.name}` } as const;
  return {
    name: subscriptionQueue(module.name, subscription),
    inBulk: true,
    target,
    origin: () => origin,
    finish(mailbox, message, ending) {
      if (ending.kind === "succeeded" || (ending.kind === "caught" && !deadLetter)) return { apply() {} };
      const list = (draft: Draft): void =>
        addFailure(draft, { origin, verb: target(message).verb, message, defeat: ending });
      if (ending.kind === "unfit" || !deadLetter) return { size: message.body.length, apply: list };
      const partition = partitionOf(mailbox.name, catalog.find("topic", deadLetter)?.partitions ?? 1);
      const body = withRaw({ error: ending.error }, { event: message.body });
      const published = publish(deadLetter, partition, { ...message, body });
      return {
        ...published,
        apply(draft) {
          published.apply(draft);
          // With no cursor to hold it and to show as lag, a dead letter is pruned unseen.
          if (ending.kind !== "caught" && draft.followers(logName(deadLetter, partition)).length === 0) list(draft);
        },
      };
    },
  };
}

function logName(topic: Ref, partition: number | ""): string {
  return `${topicPrefix}${refKey(topic)}/${partition}`;
}

function partitionLog(draft: Draft, name: string): Mailbox {
  return draft.get(name) ?? draft.create(name, topicPrefix);
}
