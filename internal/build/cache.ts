import { statSync } from "node:fs";
import { join } from "node:path";
import { version } from "../../package.json";
import type { Diagnostic } from "../../schema/diagnostic.ts";
import type { Module } from "../../schema/model.ts";
import { digestOf } from "../artefact/manifest.ts";
import { readIfPresent } from "../base/read-file.ts";
import { replaceFile } from "../base/write-file.ts";
import type { Dependency } from "../extract/extract.ts";
import { listFiles } from "./layout.ts";
import type { SourceCode } from "./result.ts";

const cacheVersion = 1;

/** One try at building a module, and all that it depended on. */
export interface Attempt {
  /** A digest of the module's settings and of the names of its files, SQL aside. */
  key: string;
  /** The state of every path that was read or looked for. */
  inputs: Record<string, string>;
  /** The same for its SQL files, which are kept apart because the checker has no use for them. */
  sql: Record<string, string>;
  /** The user's files outside the module's folder. */
  shared: string[];
  dependencies: Dependency[];
  /** For each dependency, the digest of its exports, or why it had none. */
  against: string[];
  diagnostics: Diagnostic[];
  /** `schema` has positions. */
  built?: { manifest: string; schema: Module; code?: SourceCode };
}

/** The last good attempt of each module. An entry that another binary wrote, or that is damaged, is a miss. */
export class BuildCache {
  readonly folder: string;
  readonly #tool = toolIdentity();

  constructor(root: string) {
    this.folder = join(root, ".ftl/cache/modules");
  }

  read(module: string): Attempt | undefined {
    try {
      const entry = JSON.parse(readIfPresent(this.#path(module))?.toString() ?? "{}");
      return entry.version === cacheVersion && entry.tool === this.#tool ? entry.attempt : undefined;
    } catch {
      return undefined;
    }
  }

  write(module: string, attempt: Attempt): void {
    replaceFile(this.#path(module), JSON.stringify({ version: cacheVersion, tool: this.#tool, attempt }), {
      unlocked: true,
    });
  }

  #path(module: string): string {
    return join(this.folder, `${module}.json`);
  }
}

/** Changes with the program, also between builds of one version and when it runs from source. */
function toolIdentity(): string {
  const folders = Bun.isStandaloneExecutable ? [] : [".", "../extract", "../sdk/api", "../../schema"];
  const files = [process.execPath, ...folders.flatMap((dir) => listFiles(join(import.meta.dir, dir), () => true))];
  const stamps = files
    .map((path) => statSync(path, { throwIfNoEntry: false }))
    .map((file) => [file?.size, file?.mtimeMs]);
  return digestOf(JSON.stringify([version, stamps]));
}
