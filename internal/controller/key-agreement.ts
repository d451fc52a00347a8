import type { RecordStore } from "../store/records.ts";

const [space, key] = ["nodes", "cluster key ids"];

/**
 * Compares this node's cluster keys, by id, with those of the node that started before it, and returns a warning if
 * either could not read what the other writes. Stored values would show that too, but only once there are some.
 */
export async function keyDisagreement(records: RecordStore, own: string[]): Promise<string | undefined> {
  const text = own.join(",");
  const before = text ? await records.create(space, key, text) : (await records.get(space, [key])).get(key);
  if (before === undefined || before === text) return undefined;
  if (text) await records.write(space, { put: [{ key, value: text }] });
  const theirs = before.split(",");
  const [ownFirst = "", theirFirst = ""] = [own[0], theirs[0]];
  const advice = "every node needs the same FTL_CLUSTER_KEY, and a new key goes to all as OLD,NEW before NEW,OLD";
  if (!own.includes(theirFirst))
    return `the node that started before this one encrypts with the cluster key ${theirFirst}, which this node lacks: ${advice}`;
  if (!theirs.includes(ownFirst))
    return `this node encrypts with the cluster key ${ownFirst}, which the node that started before it lacks: ${advice}`;
  return undefined;
}
