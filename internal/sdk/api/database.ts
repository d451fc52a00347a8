import type postgres from "postgres";

/** A client of the package `postgres`. FTL opens and closes its connections. */
export type Database = postgres.Sql;

/** What a function takes that may run inside a transaction or outside: a `Database`, or what its `begin` passes on. */
export type Queries = postgres.ISql;

/** A query that is not awaited, but put inside another. */
export type SqlFragment = postgres.Fragment;

export interface DatabaseOptions {
  /** Rows have `createdAt` for the column `created_at`, and so do the objects to insert and update. */
  camelCase?: boolean;
}

/** A PostgreSQL database of this module's own, with its migrations in the module's folder `db/<name>/`. */
export declare function database(name: string, options?: DatabaseOptions): Database;
