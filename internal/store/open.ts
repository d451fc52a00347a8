import type { Log } from "../base/log.ts";
import type { Store, StorePlace } from "./store.ts";

/** Opens and migrates the PostgreSQL database at the URL `database`, or else the SQLite file in `dataDir`. */
export async function openStore(options: StorePlace & { log: Log }): Promise<Store> {
  if (options.database === undefined) {
    const { openSqlite } = await import("./sqlite/open.ts");
    return openSqlite(options.dataDir, options.log);
  }
  const { openPostgres } = await import("./postgres/open.ts");
  return openPostgres(options.database, options.log);
}
