import { readJson } from "../../schema/codec/json-text.ts";
import { parseRef, type Ref, refKey } from "../../schema/model.ts";
import { checkKey } from "../durable/letters.ts";

// The mailbox `agent/<module>.<Agent>/<key>` holds an agent's fields as its state, and its unfinished invocations as
// messages. A stored invocation of a phantom agent has a mailbox to itself, whose name ends in `#<id>`.
export const agentPrefix = "agent/";

export function agentQueue(agent: Ref): string {
  return agentPrefix + refKey(agent);
}

export function agentName(agent: Ref, key: string, phantomId?: string): string {
  return `${agentQueue(agent)}/${key}${phantomId === undefined ? "" : `#${phantomId}`}`;
}

export function isPhantom(name: string): boolean {
  return !name.endsWith("]");
}

export function parseAgentName(name: string): { agent: Ref; key: string } {
  const slash = name.indexOf("/", agentPrefix.length);
  return { agent: parseRef(name.slice(agentPrefix.length, slash)) as Ref, key: name.slice(slash + 1) };
}

/** As in code: `shop.Cart("ann")`. */
export function agentLabel(name: string): string {
  const { agent, key } = parseAgentName(name);
  return `${refKey(agent)}(${key.slice(1, key.lastIndexOf("]"))})`;
}

/**
 * One text for all the ways to write the same constructor arguments. Members are sorted, and absent arguments at the
 * end left out, so an agent keeps its key when a version reorders fields or adds an optional parameter.
 */
export function canonicalKey(identity: string): string {
  if (!identity.includes("{") && !identity.endsWith("null]")) return checkKey("an agent's key", identity);
  const values = readJson(identity, true) as unknown[];
  while (values.at(-1) === null) values.pop();
  return checkKey("an agent's key", sorted(values));
}

function sorted(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(sorted).join(",")}]`;
  if (typeof value === "bigint") return String(value);
  if (typeof value !== "object" || value === null) return JSON.stringify(value);
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([name, member]) => `${JSON.stringify(name)}:${sorted(member)}`).join(",")}}`;
}
