import type { Contents } from "../internal/backup/backup-file.ts";
import type { Args, Context } from "./command.ts";

export const storeArgs = {
  dataDir: { type: "string", value: "DIR", env: "FTL_DATA_DIR", description: "The folder of a SQLite store" },
  database: { type: "string", value: "URL", env: "FTL_DATABASE", description: "A PostgreSQL database" },
} as const satisfies Args;

/** Of `places`, which are alternatives, drops those that only a variable gives if another was typed as a flag. */
export function preferTyped<Places extends Record<string, string | undefined>>(
  { typed }: Pick<Context, "typed">,
  places: Places,
): Partial<Places> {
  const chosen = Object.entries(places).filter(([key]) => typed(key));
  return chosen.length > 0 ? (Object.fromEntries(chosen) as Partial<Places>) : places;
}

export const keyReminder = "A backup lacks the cluster key (FTL_CLUSTER_KEY, or cluster.key in the data folder)";

export function contentsText({ tables, databases }: Contents): string {
  const rows = `${Object.values(tables).reduce((sum, count) => sum + count, 0)} rows`;
  if (databases.length === 0) return rows;
  return `${rows} and the local database${databases.length === 1 ? "" : "s"} ${databases.join(", ")}`;
}
