import { createReadStream, existsSync } from "node:fs";
import { appendFile, mkdir, mkdtemp, readdir, rename, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { dirname, join, relative } from "node:path";
import * as v from "valibot";
import { Failure } from "../base/failure.ts";
import { databasesFolder, localFolder } from "../database/local/address.ts";
import { syncPath, syncTree } from "../database/local/data-folder.ts";
import { localDatabases, snapshotDatabase } from "../database/local/snapshot.ts";
import type { Rows, Table } from "../store/tables.ts";

/**
 * The folders of modules' local databases, which follow the store's tables in a backup. A row with no content is a
 * folder, and the rows of a file are its pieces in order.
 */
export const databaseFiles: Table = {
  name: "database_files",
  postgresName: "",
  columns: { database: "text", path: "text", content: "bytes" },
};

const pieceBytes = 2 ** 20;
const plainPath = v.pipe(v.string(), v.regex(/^\w[\w.-]*(\/\w[\w.-]*)*$/));
const rowShape = v.pipe(
  v.string(),
  v.parseJson(),
  v.tuple([v.pipe(plainPath, v.excludes("/")), plainPath, v.nullable(v.string())]),
);

export function isDatabaseFiles({ table }: Rows): boolean {
  return table.name === databaseFiles.name;
}

export function readFileRow(row: string): { key: string; path: string; hex: string | null } {
  const parsed = v.safeParse(rowShape, row);
  if (!parsed.success) throw new Failure("the backup is damaged: one of its files has no proper place in a database");
  const [key, path, hex] = parsed.output;
  return { key, path, hex };
}

export async function* dumpDatabases(dataDir: string): AsyncGenerator<Rows> {
  for (const key of localDatabases(dataDir)) {
    // By way of a copy, so that a slow reader does not hold up the database.
    const copy = await mkdtemp(join(tmpdir(), "ftl-backup-"));
    try {
      await snapshotDatabase(dataDir, key, copy);
      for (const entry of await readdir(copy, { recursive: true, withFileTypes: true })) {
        const file = join(entry.parentPath, entry.name);
        const row = (hex: string | null): Rows => ({
          table: databaseFiles,
          rows: [JSON.stringify([key, relative(copy, file), hex])],
        });
        yield row(entry.isDirectory() ? null : "");
        if (!entry.isDirectory())
          for await (const piece of createReadStream(file, { highWaterMark: pieceBytes })) yield row(piece.toHex());
      }
    } finally {
      await remove(copy);
    }
  }
}

/**
 * Passes on the store's rows, and writes the databases `keys` under `dataDir`. They are in place before it ends, and so
 * before the store commits. `undo` gets what takes them away again.
 */
export async function* restoreDatabases(
  source: AsyncIterable<Rows>,
  { dataDir, keys, undo }: { dataDir: string; keys: string[]; undo: AsyncDisposableStack },
): AsyncGenerator<Rows> {
  const taken = keys.map((key) => localFolder(dataDir, key)).find((dir) => existsSync(dir));
  if (taken) throw new Failure(`${taken} exists, and the backup has that database too`, "move it away first");
  const staging = join(dataDir, "databases.restoring");
  await remove(staging);
  undo.defer(() => remove(staging));
  for await (const batch of source) {
    if (!isDatabaseFiles(batch)) yield batch;
    else for (const row of batch.rows) await writeRow(staging, row);
  }
  await syncTree(staging);
  await mkdir(databasesFolder(dataDir), { recursive: true, mode: 0o700 });
  for (const key of keys) {
    await rename(join(staging, key), localFolder(dataDir, key));
    undo.defer(() => remove(localFolder(dataDir, key)));
  }
  await remove(staging);
  for (const folder of [databasesFolder(dataDir), dataDir]) await syncPath(folder);
}

async function writeRow(folder: string, row: string): Promise<void> {
  const { key, path, hex } = readFileRow(row);
  const file = join(folder, key, path);
  await mkdir(hex === null ? file : dirname(file), { recursive: true, mode: 0o700 });
  if (hex !== null) await appendFile(file, Uint8Array.fromHex(hex), { mode: 0o600 });
}

function remove(dir: string): Promise<void> {
  return rm(dir, { recursive: true, force: true });
}
