import type { RecordStore } from "../store/records.ts";
import { signatureSpace } from "./signatures.ts";

const mark = { space: "release", key: "made by" };

/** Notes whose the release is, for the next `ftl dev` on this store. */
export function markRelease(records: RecordStore, maker: "deploy" | "dev"): Promise<void> {
  return records.write(mark.space, { put: [{ key: mark.key, value: maker }] });
}

/** What shows that a PostgreSQL database is a cluster's and not one developer's, as a sentence, if anything does. */
export async function clusterSigns(database: string): Promise<string | undefined> {
  const { occupantsOf } = await import("../store/postgres/occupants.ts");
  const { placeOf } = await import("../store/postgres/open.ts");
  const found = await occupantsOf(database, { ...mark, signatureSpace });
  if (!found) return undefined;
  const { hosts, record, signed } = found;
  // A store from an earlier release has no mark, but `ftl dev` never signs.
  const deployed = record === null ? signed : record !== "dev";
  const signs = [
    hosts.length > 0 && `${hosts.length} running node(s), on ${[...new Set(hosts)].join(", ")}`,
    deployed && "a release that ftl deploy made",
  ].filter(Boolean);
  return signs.length > 0 ? `${placeOf(database)} has ${signs.join(", and ")}` : undefined;
}
