import type { Args } from "./command.ts";

export const storeArgs = {
  dataDir: { type: "string", value: "DIR", env: "FTL_DATA_DIR", description: "The folder of a SQLite store" },
  database: { type: "string", value: "URL", env: "FTL_DATABASE", description: "A PostgreSQL database" },
} as const satisfies Args;

export const keyReminder = "A backup lacks the cluster key (FTL_CLUSTER_KEY, or cluster.key in the data folder)";

export function rowCount(tables: Record<string, number>): string {
  return `${Object.values(tables).reduce((sum, rows) => sum + rows, 0)} rows`;
}
