import type { ISql, PendingQuery, Row } from "postgres";

/**
 * Selecting these keeps the rest of the transaction on indexes. Queue tables swing from empty to huge faster than
 * statistics follow, and a plan that was cached while one was small would read all of it on every commit.
 */
export const onIndexes = `set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true),
  set_config('plan_cache_mode', 'force_generic_plan', true)`;

export function indexesOnly(sql: ISql): PendingQuery<Row[]> {
  return sql`select ${sql.unsafe(onIndexes)}`;
}

/** Runs one query under `indexesOnly`, in one round trip. */
export async function indexed<Found extends Row>(sql: ISql, query: PendingQuery<Found[]>): Promise<Found[]> {
  const [, rows] = await sql.batch([indexesOnly(sql), query]);
  return [...rows];
}
