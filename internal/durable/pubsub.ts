import { declsOf, type Module, type Ref, refKey, type Subscription } from "../../schema/model.ts";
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
export const subscriptionPrefix = "subscription/";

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

/** Gives every subscription a cursor on each partition of its topic. */
export async function addSubscriptions(store: MailboxStore, catalog: Catalog): Promise<Change> {
  const declared = catalog.modules.flatMap((module) =>
    declsOf(module, "subscription").map((decl) => ({ decl, queue: subscriptionQueue(module.name, decl) })),
  );
  const stored = declared.length === 0 ? [] : await listAll(store, topicPrefix);
  const subscriptions = declared.map(({ decl, queue }) => {
    // A topic that was given fewer partitions still has events in the others.
    const former = stored.filter((log) => log.name.startsWith(logName(decl.topic, ""))).map((log) => log.name);
    const length = catalog.find("topic", decl.topic)?.partitions ?? 0;
    const logs = new Set([...Array.from({ length }, (_, partition) => logName(decl.topic, partition)), ...former]);
    return { from: decl.from, queue, logs: [...logs] };
  });
  return {
    sources: subscriptions.flatMap(({ logs }) => logs),
    apply(draft) {
      for (const { from, queue, logs } of subscriptions) {
        const cursorOn = (log: string): string => queue + log.slice(log.lastIndexOf("/"));
        // A subscription that exists is owed everything in a partition that was added since.
        const latest = from === "latest" && !logs.some((log) => draft.get(cursorOn(log)));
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
  const subscribers = declsOf(module, "verb")
    .filter((verb) => verb.subscribe === subscription.name)
    .map(({ name }) => catalog.target({ module: module.name, name }));
  const [first] = subscribers;
  if (!first) return undefined;
  // By number, so that an event's retries stay with one subscriber and its policy.
  const target = ({ seq }: Message): Target => subscribers[seq % subscribers.length] ?? first;
  const { deadLetter } = subscription;
  const origin = { kind: "subscription", name: `${module.name}.${subscription.name}` } as const;
  return {
    name: subscriptionQueue(module.name, subscription),
    inBulk: true,
    target,
    origin: () => origin,
    finish(mailbox, message, ending) {
      if (ending.kind === "succeeded" || (ending.kind === "caught" && !deadLetter)) return { apply() {} };
      if (ending.kind === "unfit" || !deadLetter) {
        return {
          size: message.body.length,
          apply: (draft) => addFailure(draft, { origin, verb: target(message).verb, message, defeat: ending }),
        };
      }
      const partition = partitionOf(mailbox.name, catalog.find("topic", deadLetter)?.partitions ?? 1);
      const body = withRaw({ error: ending.error }, { event: message.body });
      return publish(deadLetter, partition, { ...message, body });
    },
  };
}

function logName(topic: Ref, partition: number | ""): string {
  return `${topicPrefix}${refKey(topic)}/${partition}`;
}

function partitionLog(draft: Draft, name: string): Mailbox {
  return draft.get(name) ?? draft.create(name, topicPrefix);
}
