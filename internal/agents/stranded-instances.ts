import { Codecs } from "../../schema/codec/codecs.ts";
import { type Agent, type Field, type Ref, refKey } from "../../schema/model.ts";
import { readable } from "../../schema/readable.ts";
import type { TypeIndex } from "../../schema/type-index.ts";
import { messageOf } from "../base/failure.ts";
import { readIdentity, writeIdentity } from "../sdk/agents/arguments.ts";
import type { MailboxStore } from "../store/mailboxes.ts";
import { agentName, canonicalKey, parseAgentName } from "./keys.ts";

/** The types of the realm as they are, and as a deploy would make them. */
export interface Indexes {
  before: TypeIndex;
  after: TypeIndex;
}

/** Why no call would find the instance with this key, if that is so. */
type Loss = (key: string) => string | undefined;

/** Each instance is read with its fields, which may take 1 MiB. */
const pageSize = 100;
const maxCounted = 1000;

/** The instances whose saved fields no call would find any more. The store is read only where the schemas give cause. */
export async function strandedInstances(
  store: MailboxStore,
  indexes: Indexes,
  agent: Ref,
  old: Agent,
): Promise<string[]> {
  const loss = old.phantom ? undefined : lossOf(indexes, agent, old);
  if (!loss) return [];
  let count = 0;
  let reason: string | undefined;
  let after: string | undefined;
  do {
    const page = await store.list({ prefix: agentName(agent, ""), after, limit: pageSize });
    const reasons = page.flatMap(({ name, state }) => (state !== null && loss(parseAgentName(name).key)) || []);
    count += reasons.length;
    reason ??= reasons[0];
    after = page[pageSize - 1]?.name;
  } while (after !== undefined && count < maxCounted);
  if (count === 0) return [];
  const instances = `${after === undefined ? "" : "at least "}${count} stored instance${count === 1 ? "" : "s"}`;
  const advice = `carry their fields over first, or delete them (see ftl agent list ${refKey(agent)})`;
  return [`${instances} of ${refKey(agent)} would be out of reach, as ${reason}; ${advice}`];
}

function lossOf(indexes: Indexes, agent: Ref, old: Agent): Loss | undefined {
  const next = indexes.after.decl(agent);
  if (next?.kind !== "agent")
    return () => `the ${indexes.after.module(agent.module) ? "agent" : "module"} would be gone`;
  if (next.phantom) return () => "a phantom agent reads no stored fields";
  const moved = old.params.find(({ name }, at) => ![at, -1].includes(next.params.findIndex((p) => p.name === name)));
  if (moved) return () => `${moved.name} would have another place in the key`;
  if (takeSameKeys(indexes, old.params, next.params)) return undefined;

  const codecs = new Codecs(indexes.after);
  return (key) => {
    try {
      const now = canonicalKey(writeIdentity(codecs, next.params, readIdentity(codecs, next.params, key)));
      return now === key ? undefined : `the key ${key} would become ${now}`;
    } catch (error) {
      return `the key ${key} would not fit the constructor (${messageOf(error)})`;
    }
  };
}

function takeSameKeys({ before, after }: Indexes, old: Field[], next: Field[]): boolean {
  if (old.length !== next.length) return false;
  try {
    return old.every(({ type }, at) => {
      const was = { type, index: before };
      const is = { type: (next[at] as Field).type, index: after };
      return readable(was, is, { strict: true }).length + readable(is, was, { strict: true }).length === 0;
    });
  } catch {
    // A type of a module that is not running. The check of callers reports that.
    return true;
  }
}
