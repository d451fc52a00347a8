import { Failure } from "../base/failure.ts";

/** How a column is written in a backup: as JSON, with `bytes` in hex and a `list` as an array of texts. */
type ColumnKind = "text" | "integer" | "boolean" | "bytes" | "list";

export interface Table {
  /** Its name in backups and in SQLite. */
  name: string;
  postgresName: string;
  columns: Record<string, ColumnKind>;
  /** A generated column. It is not copied, but the order that it gives is kept. */
  orderBy?: string;
  /** Matches the rows that a new store, or a node with nothing deployed, leaves there. A restore replaces them. */
  seeded?: string;
}

/** Rows of one table, each the JSON array of its values in the order of `table.columns`. */
export interface Rows {
  table: Table;
  rows: string[];
}

const incidental = "space in ('traces', 'nodes')";

/** Everything that a backup holds. Sessions, and the claims that they hold, are left out. */
export const tables: readonly Table[] = [
  {
    name: "current_release",
    postgresName: "ftl_release",
    columns: { revision: "integer", realm: "text", policy: "text" },
    seeded: "revision = 0",
  },
  table("artefacts", { digest: "text", stored_at: "integer", bytes: "bytes" }),
  {
    ...table("deployments", {
      id: "text",
      module: "text",
      manifest: "text",
      artefacts: "list",
      created_at: "integer",
      active: "boolean",
    }),
    orderBy: "seq",
  },
  table("mailboxes", {
    name: "text",
    queue: "text",
    source: "text",
    head: "integer",
    cursor: "integer",
    due_at: "integer",
    status: "text",
    updated_at: "integer",
    expires_at: "integer",
    trouble: "text",
    state: "text",
  }),
  table("messages", {
    log: "text",
    seq: "integer",
    verb: "text",
    request_id: "text",
    at: "integer",
    envelope: "text",
    body: "text",
  }),
  { ...table("records", { space: "text", key: "text", expires_at: "integer", value: "text" }), seeded: incidental },
  { ...table("record_spaces", { space: "text", version: "integer" }), seeded: incidental },
];

/** The SQL for each of the table's columns, joined by commas. */
export function eachColumn(table: Table, sql: Record<ColumnKind, (name: string, index: number) => string>): string {
  return Object.entries(table.columns)
    .map(([name, kind], index) => sql[kind](name, index))
    .join(", ");
}

/** A backup changes nothing, so it does not migrate either. */
export function checkCurrent(pending: string[], version: number, place: string): void {
  if (version === 0) throw new Failure(`${place} holds nothing of FTL's`);
  if (pending.length > 0) {
    throw new Failure(`${place} has the older format version ${version}`, "back it up with the ftl that wrote it");
  }
}

export function notEmpty(place: string, table: Table): Failure {
  return new Failure(`${place} is not empty: it has rows in ${table.name}`, "restore into a new folder or database");
}

function table(name: string, columns: Table["columns"]): Table {
  return { name, postgresName: `ftl_${name}`, columns };
}
