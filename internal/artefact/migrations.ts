import { readFileSync } from "node:fs";
import { join } from "node:path";
import { declsOf, type Module } from "../../schema/model.ts";
import { type Manifest, migrationsFolder } from "./manifest.ts";

export interface Migration {
  number: number;
  /** The file's name. */
  name: string;
  /** Its path in the project. */
  file: string;
  /** With no byte-order mark, and `\n` for every line end. */
  sql: string;
}

/** A database, and the migrations that one version of its module has for it. */
export interface DatabaseSource {
  module: string;
  name: string;
  /** In order. */
  migrations: Migration[];
}

/** The number of a file such as `0002_add_total.sql`. */
export function migrationNumber(name: string): number | undefined {
  const digits = /^(\d{1,15})([_.-][^/\\]*)?\.sql$/i.exec(name)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** The databases of a built module whose files are in `dir`. */
export function databasesIn({
  dir,
  manifest,
  schema,
}: {
  dir: string;
  manifest: Manifest;
  schema: { module: Module };
}): DatabaseSource[] {
  return declsOf(schema.module, "database").map(({ name }) => ({
    module: manifest.module,
    name,
    migrations: migrationsAmong(Object.keys(manifest.files), {
      database: name,
      source: manifest.source ?? manifest.module,
      read: (path) => readFileSync(join(dir, path), "utf8"),
    }),
  }));
}

/** `paths` are places in an artefact, and `source` is the module's folder in the project. */
export function migrationsAmong(
  paths: string[],
  { database, source, read }: { database: string; source: string; read(path: string): string },
): Migration[] {
  const folder = `${migrationsFolder}/${database}/`;
  const migrations = paths.flatMap((path) => {
    const name = path.slice(folder.length);
    const number = path.startsWith(folder) ? migrationNumber(name) : undefined;
    return number === undefined ? [] : { number, name, file: join(source, path), sql: read(path) };
  });
  return migrations.sort((a, b) => a.number - b.number);
}
