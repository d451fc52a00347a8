import { PostgresError } from "postgres";

/** What the client keeps on a query, and leaves out of its types. */
export interface SentQuery {
  /** A connection prepares a statement again if it has an older version. */
  wire?: { statement: { version: number } };
  /** Not set on the parts of a batch. The status is "I" outside a transaction. */
  connection?: { status: string };
  cursorFn?: unknown;
  run?(): void;
}

/**
 * PostgreSQL refuses a prepared statement whose result has changed in any way. The client prepares it again only if the
 * types differ, so after a column is renamed or a varchar widened it would fail for as long as its connection lasts.
 * Has every connection prepare it again, and says whether `query`, of which nothing ran, can simply be sent once more.
 */
export function renewStatement(query: SentQuery, error: unknown): boolean {
  const isStale = error instanceof PostgresError && error.code === "0A000" && error.routine === "RevalidateCachedQuery";
  if (!isStale || !query.wire) return false;
  query.wire.statement.version++;
  return query.connection?.status === "I" && !query.cursorFn;
}
