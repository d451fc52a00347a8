import { type Agent, declsOf, type Field, type Module, type Ref, refKey } from "../../schema/model.ts";
import { readable } from "../../schema/readable.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { callPrefix } from "../durable/async-calls.ts";
import { listAll, readAll, readerOf } from "../durable/listing.ts";
import type { MailboxStore } from "../store/mailboxes.ts";
import { agentName } from "./keys.ts";
import { progressOf } from "./progress.ts";
import { methodRef, ticketOf } from "./ticket.ts";

interface Indexes {
  before: TypeIndex;
  after: TypeIndex;
}

/** The invocations that `after` could no longer run. The store is read only where the schemas give cause. */
export async function strandedInvocations(store: MailboxStore, before: Module[], after: Module[]): Promise<string[]> {
  const indexes = { before: new TypeIndex(before), after: new TypeIndex(after) };
  const checks = before.flatMap((module) =>
    declsOf(module, "agent").map((old) => stranded(store, indexes, { module: module.name, name: old.name }, old)),
  );
  return (await Promise.all(checks)).flat();
}

async function stranded(store: MailboxStore, indexes: Indexes, agent: Ref, old: Agent): Promise<string[]> {
  const decl = indexes.after.decl(agent);
  const next = decl?.kind === "agent" ? decl : undefined;
  const reasons = new Map<string, string>();
  for (const { name, params } of old.methods) {
    const successor = next?.methods.find((method) => method.name === name);
    const gone = `the ${next ? "method" : "agent"} would be gone`;
    const reason = successor ? misfit(indexes, params, successor.params) : gone;
    if (reason) reasons.set(name, reason);
  }
  if (reasons.size === 0) return [];

  const waiting = new Set<string>();
  for (const mailbox of await listAll(store, agentName(agent, ""))) {
    // One that has begun goes on with the code that it has, for as long as the class exists.
    const after = mailbox.cursor + (next && progressOf(mailbox).begun ? 1 : 0);
    const messages = await readAll(readerOf(store), mailbox.name, after, mailbox.head);
    for (const message of messages) waiting.add(ticketOf(agent, message).method);
  }
  const queueOf = (method: string): string => callPrefix + refKey(methodRef({ agent, method }));
  const scheduled = (await store.nextDue([...reasons.keys()].map(queueOf))).map(({ queue }) => queue);
  return [...reasons]
    .filter(([method]) => waiting.has(method) || scheduled.includes(queueOf(method)))
    .map(([method, reason]) => `invocations of ${refKey(agent)}.${method} are unfinished, and ${reason}`);
}

function misfit({ before, after }: Indexes, written: Field[], read: Field[]): string | undefined {
  try {
    for (const { name, type } of read) {
      const given = written.find((param) => param.name === name);
      if (!given && !after.unwrapOptional(type).nothing) return `they lack the new parameter ${name}`;
      const [reason] = given ? readable({ type: given.type, index: before }, { type, index: after }, {}) : [];
      if (reason) return `their ${name} could not be read: ${reason}`;
    }
  } catch {
    // A type of a module that is not running. The check of callers reports that.
  }
  return undefined;
}
