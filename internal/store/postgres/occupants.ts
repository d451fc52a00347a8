import { hostname } from "node:os";
import { Failure, messageOf, systemCode } from "../../base/failure.ts";
import { connectPostgres, placeOf } from "./open.ts";

const undefinedTable = "42P01";

export interface Occupants {
  /** The host of each node that is running. */
  hosts: string[];
  /** The value of the record that was asked for. */
  record: string | null;
  /** Whether an active deployment has a record in the space of signatures. */
  signed: boolean;
}

/** Who uses a database, or nothing if it has no store. It only reads, whereas opening the store may migrate it. */
export async function occupantsOf(
  url: string,
  wanted: { space: string; key: string; signatureSpace: string },
): Promise<Occupants | undefined> {
  const place = placeOf(url);
  const sql = connectPostgres(url, "ftl check", { max: 1, query_timeout: 15 });
  try {
    // As for sessions: a node that was killed on this host has no connections left, though its lease lasts.
    const [found] = await sql<Occupants[]>`
      select
        array(
          select host from ftl_sessions where expires_at > now()
          and (host <> ${hostname()} or exists (select from pg_stat_activity where application_name = client))
          order by host
        ) as hosts,
        (select value from ftl_records where space = ${wanted.space} and key = ${wanted.key}) as record,
        exists (
          select from ftl_deployments, ftl_records
          where active and space = ${wanted.signatureSpace} and starts_with(key, manifest)
        ) as signed`;
    return found;
  } catch (error) {
    if (systemCode(error) === undefinedTable) return undefined;
    throw new Failure(`cannot open ${place}: ${messageOf(error)}`, "check --database, or FTL_DATABASE");
  } finally {
    await sql.end({ timeout: 1 });
  }
}
