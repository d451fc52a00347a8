import { createReadStream } from "node:fs";
import { pipeline, Readable } from "node:stream";
import { createGunzip, createGzip } from "node:zlib";
import { Failure, messageOf, systemCode } from "../base/failure.ts";
import { lineBatches } from "../base/lines.ts";
import { type Rows, type Table, tables } from "../store/tables.ts";
import { databaseFiles, isDatabaseFiles, readFileRow } from "./database-files.ts";

// A backup is gzipped lines of JSON: a header, then for each table a heading and one array a row, and last the
// SHA-256 of all the lines before. New tables and columns keep the version; one that is unknown is refused.
const format = "ftl-backup";
const version = 1;

interface Control {
  format?: unknown;
  version?: unknown;
  table?: unknown;
  columns?: unknown;
  sha256?: unknown;
}

export function encodeBackup(source: AsyncIterable<Rows>): AsyncIterable<Uint8Array> {
  // A failure reaches the reader through the last stream.
  return pipeline(Readable.from(textOf(source), { objectMode: false }), createGzip({ level: 3 }), () => {});
}

/** The rows of a backup file. It is known to be whole only once they have all been read without a throw. */
export async function* readBackup(path: string): AsyncGenerator<Rows> {
  try {
    yield* rowsOf(lineBatches(pipeline(createReadStream(path), createGunzip(), () => {})), path);
  } catch (error) {
    if (error instanceof Failure) throw error;
    if (systemCode(error)?.startsWith("E")) throw new Failure(`cannot read ${path}: ${messageOf(error)}`);
    throw damaged(path, messageOf(error));
  }
}

export interface Contents {
  /** How many rows each of the store's tables has. */
  tables: Record<string, number>;
  /** The keys of the local databases. */
  databases: string[];
}

/** Reads the whole file. */
export async function checkBackup(path: string): Promise<Contents> {
  const counts: Contents["tables"] = {};
  const databases = new Set<string>();
  for await (const batch of readBackup(path)) {
    const { table, rows } = batch;
    if (!isDatabaseFiles(batch)) counts[table.name] = (counts[table.name] ?? 0) + rows.length;
    else for (const row of rows) databases.add(readFileRow(row).key);
  }
  return { tables: counts, databases: [...databases] };
}

async function* textOf(source: AsyncIterable<Rows>): AsyncGenerator<string> {
  const hash = new Bun.CryptoHasher("sha256");
  const lines = (...texts: string[]): string => {
    const text = `${texts.join("\n")}\n`;
    hash.update(text);
    return text;
  };
  yield lines(JSON.stringify({ format, version, createdAt: new Date().toISOString() }));
  let current: Table | undefined;
  for await (const { table, rows } of source) {
    if (table !== current) yield lines(JSON.stringify({ table: table.name, columns: Object.keys(table.columns) }));
    current = table;
    yield lines(rows.join("\n"));
  }
  yield `${JSON.stringify({ sha256: hash.digest("hex") })}\n`;
}

async function* rowsOf(batches: AsyncIterable<string[]>, path: string): AsyncGenerator<Rows> {
  const hash = new Bun.CryptoHasher("sha256");
  let part: "header" | "tables" | "end" = "header";
  let table: Table | undefined;
  for await (const lines of batches) {
    let rows: string[] = [];
    for (const line of lines) {
      if (part === "end") throw damaged(path, "it goes on after its checksum");
      if (table && line.startsWith("[")) rows.push(line);
      else {
        if (table && rows.length > 0) yield { table, rows };
        rows = [];
        const control: Control = JSON.parse(line) ?? {};
        if (part === "header") checkHeader(control, path);
        else if (control.sha256 === undefined) table = tableOf(control, path);
        else if (control.sha256 !== hash.copy().digest("hex")) throw damaged(path, "its checksum does not match");
        part = control.sha256 === undefined || part === "header" ? "tables" : "end";
      }
      hash.update(`${line}\n`);
    }
    if (table && rows.length > 0) yield { table, rows };
  }
  if (part !== "end") throw damaged(path, "it is cut short");
}

function checkHeader(header: Control, path: string): void {
  if (header.format !== format) throw damaged(path, "it has no header");
  if (header.version !== version) throw tooNew(path, `format version ${JSON.stringify(header.version)}`);
}

/** The table with the file's columns, in the file's order. Only names that we know go on into SQL. */
function tableOf({ table: name, columns }: Control, path: string): Table {
  if (!Array.isArray(columns)) throw damaged(path, "it has a line that is no table's");
  const table = [...tables, databaseFiles].find((known) => known.name === name);
  if (!table) throw tooNew(path, `the table ${JSON.stringify(name)}`);
  const known = Object.entries(table.columns);
  const entries = columns.map((column) => {
    const entry = known.find(([candidate]) => candidate === column);
    if (!entry) throw tooNew(path, `the column ${JSON.stringify(column)} in ${table.name}`);
    return entry;
  });
  return { ...table, columns: Object.fromEntries(entries) };
}

function damaged(path: string, reason: string): Failure {
  return new Failure(`${path} is damaged, or is not an FTL backup: ${reason}`);
}

function tooNew(path: string, what: string): Failure {
  return new Failure(`${path} has ${what}, which this ftl does not know`, "upgrade ftl");
}
