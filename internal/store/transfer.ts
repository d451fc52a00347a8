import type { StorePlace } from "./store.ts";
import type { Rows } from "./tables.ts";

/** Every table as it was at one moment. Nodes may be using the store. */
export async function* dumpStore({ database, dataDir }: StorePlace): AsyncGenerator<Rows> {
  if (database === undefined) yield* (await import("./sqlite/transfer.ts")).dumpSqlite(dataDir);
  else yield* (await import("./postgres/transfer.ts")).dumpPostgres(database);
}

/** Fills an empty store in one commit. If `source` throws, the store stays empty. */
export async function loadStore({ database, dataDir }: StorePlace, source: AsyncIterable<Rows>): Promise<void> {
  if (database === undefined) await (await import("./sqlite/transfer.ts")).loadSqlite(dataDir, source);
  else await (await import("./postgres/transfer.ts")).loadPostgres(database, source);
}
