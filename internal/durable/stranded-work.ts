import { declsOf, type Fsm, type Module, refKey, type Subscription, type Type } from "../../schema/model.ts";
import { readable } from "../../schema/readable.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { nextStates } from "../sdk/durable/protocol.ts";
import type { MailboxStore } from "../store/mailboxes.ts";
import { callPrefix } from "./async-calls.ts";
import { instanceName, instanceStateOf, statesOf } from "./fsm.ts";
import { listAll } from "./listing.ts";
import { lagOf, namesOf, storedCursors, subscriptionQueue } from "./pubsub.ts";

/** A module that a deploy replaces or stops, with the types of the realm as they were and as they would be. */
interface Replacement {
  store: MailboxStore;
  old: Module;
  next: Module | undefined;
  before: TypeIndex;
  after: TypeIndex;
}

/** The stored work that `after` could no longer handle, or not in order. The store is read only where the schemas give cause. */
export async function strandedWork(store: MailboxStore, before: Module[], after: Module[]): Promise<string[]> {
  const indexes = { before: new TypeIndex(before), after: new TypeIndex(after) };
  const checks = before.flatMap((old) => {
    const next = indexes.after.module(old.name);
    const replacement = { store, old, next, ...indexes };
    return next === old
      ? []
      : [strandedEvents, overtakenEvents, strandedCalls, strandedInstances].map((find) => find(replacement));
  });
  return (await Promise.all(checks)).flat();
}

async function strandedEvents(change: Replacement): Promise<string[]> {
  const { store, old } = change;
  const problems: string[] = [];
  for (const subscription of declsOf(old, "subscription")) {
    const queue = subscriptionQueue(old.name, subscription);
    const reason = whyUndeliverable(change, subscription);
    if (reason === undefined) continue;
    const lag = lagOf(await listAll(store, `${queue}/`));
    if (lag > 0)
      problems.push(`the subscription ${old.name}.${subscription.name} has ${lag} undelivered event(s), and ${reason}`);
  }
  return problems;
}

function whyUndeliverable(change: Replacement, { name, topic }: Subscription): string | undefined {
  const { old, next, before } = change;
  const reader = declsOf(old, "verb").find(({ subscribe }) => subscribe === name);
  if (!reader) return undefined;
  const successor = next && declsOf(next, "subscription").find((other) => other.name === name);
  if (successor && refKey(successor.topic) !== refKey(topic)) {
    return `they would stay behind in ${refKey(topic)} once it follows ${refKey(successor.topic)}`;
  }
  const subscribers = successor ? subscribersOf(next, name) : [];
  if (subscribers.length === 0) return "it would have no subscriber";
  // An earlier deploy may have taken the topic away, while its events are still delivered.
  const decl = before.decl(topic);
  const written = decl?.kind === "topic" ? decl.event : reader.request;
  return subscribers.flatMap((verb) => misfit(change, written, verb) ?? [])[0];
}

/** Another number of partitions sends a key's new events to another partition than those that still wait. */
async function overtakenEvents({ store, old, after }: Replacement): Promise<string[]> {
  const changes = new Map<string, string>();
  for (const { name, partitions } of declsOf(old, "topic")) {
    const ref = { module: old.name, name };
    const successor = after.decl(ref);
    if (successor?.kind !== "topic" || successor.partitions === partitions) continue;
    changes.set(refKey(ref), `${refKey(ref)} goes from ${partitions} to ${successor.partitions} partition(s)`);
  }
  if (changes.size === 0) return [];
  return [...(await storedCursors(store))].flatMap(([queue, cursors]) => {
    const { subscription, topic } = namesOf(queue);
    const [change, lag] = [changes.get(topic), lagOf(cursors)];
    if (change === undefined || lag === 0) return [];
    return `the subscription ${subscription} has ${lag} undelivered event(s), which later ones with the same key could overtake once ${change}`;
  });
}

async function strandedCalls(change: Replacement): Promise<string[]> {
  const reasons = new Map<string, string>();
  for (const { name, request } of declsOf(change.old, "verb")) {
    const reason = misfit(change, request, name);
    if (reason !== undefined) reasons.set(callPrefix + refKey({ module: change.old.name, name }), reason);
  }
  const waiting = reasons.size === 0 ? [] : await change.store.nextDue([...reasons.keys()]);
  return waiting.map(
    ({ queue }) => `async calls to ${queue.slice(callPrefix.length)} are waiting, and ${reasons.get(queue)}`,
  );
}

async function strandedInstances(change: Replacement): Promise<string[]> {
  const { store, old, next } = change;
  const problems: string[] = [];
  for (const fsm of declsOf(old, "fsm")) {
    const successor = next && declsOf(next, "fsm").find(({ name }) => name === fsm.name);
    const entering = new Map<string, string>();
    const resting = new Map<string, string>();
    for (const { name, request } of declsOf(old, "verb").filter(({ name }) => statesOf(fsm).includes(name))) {
      const gone = successor && statesOf(successor).includes(name) ? undefined : "that state would be gone";
      const unfit = gone ?? misfit(change, request, name);
      if (unfit) entering.set(name, `moving to ${name}, and ${unfit}`);
      if (hasExit(fsm, name) && !(successor && hasExit(successor, name))) {
        resting.set(name, `in ${name}, and ${gone ?? "that state would have no way out"}`);
      }
    }
    if (entering.size + resting.size === 0) continue;
    const counts = new Map<string, number>();
    for (const mailbox of await listAll(store, instanceName(`${old.name}.${fsm.name}`, ""))) {
      const { state = "", next: target } = instanceStateOf(mailbox);
      const reason = target === undefined ? resting.get(state) : (entering.get(target) ?? resting.get(target));
      if (reason && mailbox.status === "open") counts.set(reason, (counts.get(reason) ?? 0) + 1);
    }
    for (const [reason, count] of counts)
      problems.push(`${old.name}.${fsm.name} has ${count} running instance(s) ${reason}`);
  }
  return problems;
}

/** Why the next version of `verb` could not take a message that was written as `written`. */
function misfit({ old, before, after }: Replacement, written: Type, verb: string): string | undefined {
  const reader = after.decl({ module: old.name, name: verb });
  if (reader?.kind !== "verb") return `the verb ${verb} would be gone`;
  try {
    const [reason] = readable(
      { type: written, index: before },
      { type: reader.request, index: after },
      { strict: reader.strict },
    );
    return reason && `${verb} could not read them: ${reason}`;
  } catch {
    // A type of a module that is not running. The check of callers reports that.
    return undefined;
  }
}

function subscribersOf(module: Module, subscription: string): string[] {
  return declsOf(module, "verb").flatMap(({ name, subscribe }) => (subscribe === subscription ? name : []));
}

function hasExit(fsm: Fsm, state: string): boolean {
  return nextStates(fsm, state).length > 0;
}
