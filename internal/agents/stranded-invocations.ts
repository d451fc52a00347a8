import { type Agent, declsOf, type Field, type Module, type Ref, refKey, type Type } from "../../schema/model.ts";
import { readable } from "../../schema/readable.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { callPrefix } from "../durable/async-calls.ts";
import { listAll, readAll, readerOf } from "../durable/listing.ts";
import { deploymentPin } from "../store/deployments.ts";
import type { MailboxStore } from "../store/mailboxes.ts";
import { agentName } from "./keys.ts";
import { journalName, progressOf } from "./progress.ts";
import { type Indexes, strandedInstances } from "./stranded-instances.ts";
import { methodRef, ticketOf } from "./ticket.ts";

/**
 * The invocations that `after` could no longer run, and the instances that no invocation could reach.
 * The store is read only where the schemas give cause.
 */
export async function strandedInvocations(store: MailboxStore, before: Module[], after: Module[]): Promise<string[]> {
  const indexes = { before: new TypeIndex(before), after: new TypeIndex(after) };
  const checks = before.flatMap((module) =>
    declsOf(module, "agent").flatMap((old) =>
      [stranded, strandedInstances].map((find) => find(store, indexes, { module: module.name, name: old.name }, old)),
    ),
  );
  return (await Promise.all(checks)).flat();
}

/** The digests of the manifests that unfinished invocations still run on. It reads no message. */
export async function pinnedManifests(store: MailboxStore): Promise<string[]> {
  const journals = await listAll(store, journalName(""));
  return [...new Set(journals.flatMap(({ source }) => source?.slice(deploymentPin.length) ?? []))];
}

async function stranded(store: MailboxStore, indexes: Indexes, agent: Ref, old: Agent): Promise<string[]> {
  const decl = indexes.after.decl(agent);
  const next = decl?.kind === "agent" ? decl : undefined;
  const unfitKey = next && keyMisfit(indexes, old.params, next.params);
  /** By method: why one that has yet to begin could not run, and why the result of one that has could not be read. */
  const [reasons, unreadable] = [new Map<string, string>(), new Map<string, string>()];
  for (const { name, params, response } of old.methods) {
    const successor = next?.methods.find((method) => method.name === name);
    const gone = `the ${next ? "method" : "agent"} would be gone`;
    const reason = successor ? (unfitKey ?? misfit(indexes, params, successor.params)) : gone;
    if (reason) reasons.set(name, reason);
    const unfitResult = successor && unread(indexes, "result", response, successor.response);
    if (unfitResult) unreadable.set(name, unfitResult);
  }
  if (reasons.size + unreadable.size === 0) return [];

  const problems = new Set<string>();
  const note = (method: string, reason: string | undefined): void => {
    if (reason) problems.add(`invocations of ${refKey(agent)}.${method} are unfinished, and ${reason}`);
  };
  for (const mailbox of await listAll(store, agentName(agent, ""))) {
    for (const message of await readAll(readerOf(store), mailbox.name, mailbox.cursor, mailbox.head)) {
      const { id, method, mode, keep } = ticketOf(agent, message);
      // One that has begun goes on with the code that it has, for as long as the class exists.
      if (!next || id !== progressOf(mailbox).begun?.id) note(method, reasons.get(method));
      else if (mode !== "trigger" || keep) note(method, unreadable.get(method));
    }
  }
  const queueOf = (method: string): string => callPrefix + refKey(methodRef({ agent, method }));
  const scheduled = (await store.nextDue([...reasons.keys()].map(queueOf))).map(({ queue }) => queue);
  for (const [method, reason] of reasons) if (scheduled.includes(queueOf(method))) note(method, reason);
  return [...problems];
}

/** A key holds the constructor's arguments by position. */
function keyMisfit(indexes: Indexes, written: Field[], read: Field[]): string | undefined {
  const dropped = written[read.length];
  if (dropped) return `the constructor would no longer take their ${dropped.name}`;
  const renamed = written.map((param, i) => ({ ...param, name: read[i]?.name ?? param.name }));
  return misfit(indexes, renamed, read);
}

function misfit(indexes: Indexes, written: Field[], read: Field[]): string | undefined {
  for (const { name, type } of read) {
    const given = written.find((param) => param.name === name);
    const reason = unread(indexes, name, given?.type, type);
    if (reason) return reason;
  }
  return undefined;
}

function unread({ before, after }: Indexes, name: string, written: Type | undefined, type: Type): string | undefined {
  try {
    if (!written) return after.unwrapOptional(type).nothing ? undefined : `they lack the new parameter ${name}`;
    const [reason] = readable({ type: written, index: before }, { type, index: after }, {});
    return reason && `their ${name} could not be read: ${reason}`;
  } catch {
    // A type of a module that is not running. The check of callers reports that.
    return undefined;
  }
}
