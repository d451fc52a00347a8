import { basename, dirname, join, relative } from "node:path";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import { declsOf, type Module } from "../../schema/model.ts";
import { migrationsFolder } from "../artefact/manifest.ts";
import { migrationNumber } from "../artefact/migrations.ts";
import type { Snapshot } from "../extract/snapshot.ts";
import type { ModulePlan } from "./module-plan.ts";

interface Sources {
  root: string;
  /** The module's folder. */
  dir: string;
  /** The names of those that it declares. */
  databases: string[];
  /** Its SQL files. */
  paths: string[];
  read(path: string): Uint8Array | undefined;
}

interface Migrations {
  files: Map<string, string>;
  diagnostics: Diagnostic[];
}

export function migrationsOf(
  root: string,
  { source, sql }: ModulePlan,
  module: Module,
  snapshot: Snapshot,
): Migrations {
  const databases = declsOf(module, "database").map(({ name }) => name);
  return collectMigrations({ root, dir: source.dir, databases, paths: sql, read: (path) => snapshot.bytes(path) });
}

/** A module's migrations by their place in its artefact, as text that is the same however the file was saved. */
export function collectMigrations({ root, dir, databases, paths, read }: Sources): Migrations {
  const files = new Map<string, string>();
  const diagnostics: Diagnostic[] = [];
  const folders = databases.map((name) => join(dir, migrationsFolder, name));
  const taken = new Map<string, string>();
  for (const path of folders.length > 0 ? paths : []) {
    const report = (message: string, hint: string, line = 1): void =>
      void diagnostics.push({ message, hint, pos: { file: relative(root, path), line, column: 1 } });
    const number = migrationNumber(basename(path));
    const slot = `${dirname(path)}/${number}`;
    if (!folders.includes(dirname(path))) {
      const places = folders.map((folder) => `${relative(root, folder)}/`).join(" or ");
      if (number !== undefined) report("this migration is in no database's folder", `move it to ${places}`);
    } else if (number === undefined) {
      report("a migration's name starts with its number", "name it like 0001_create_orders.sql, as ftl db new does");
    } else if (taken.has(slot)) {
      report(`this migration has the same number as ${taken.get(slot)}`, "renumber the one that has not run anywhere");
    } else {
      taken.set(slot, basename(path));
      const { text, badLine } = decode(read(path) ?? new Uint8Array());
      if (badLine) report("this line is not UTF-8 text", "save the file as UTF-8", badLine);
      else files.set(relative(dir, path), text);
    }
  }
  return { files, diagnostics };
}

function decode(bytes: Uint8Array): { text: string; badLine?: number } {
  const mark = bytes.subarray(0, 2).toHex();
  const encoding = mark === "fffe" ? "utf-16le" : mark === "feff" ? "utf-16be" : "utf-8";
  const text = new TextDecoder(encoding as Bun.Encoding).decode(bytes).replace(/\r+\n|\r/g, "\n");
  const garbled = encoding === "utf-8" && !Buffer.from(bytes).includes("\ufffd") ? text.indexOf("\ufffd") : -1;
  const at = garbled === -1 ? text.indexOf("\0") : garbled;
  return at === -1 ? { text } : { text, badLine: text.slice(0, at).split("\n").length };
}
