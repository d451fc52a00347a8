import { type Dirent, readdirSync, statSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import type { Position } from "../../schema/diagnostic.ts";
import { systemCode } from "../base/failure.ts";
import { realPath } from "../extract/real-path.ts";
import type { Snapshot } from "../extract/snapshot.ts";
import type { ModuleSource } from "../project/module-source.ts";

/** Which files belong to which module. */
export class Layout {
  /** By name, with links in `dir` resolved. */
  readonly modules: Map<string, ModuleSource>;
  readonly #root: string;
  readonly #byDir: Map<string, string>;

  constructor(root: string, sources: ModuleSource[]) {
    this.#root = root;
    this.modules = new Map(sources.map((source) => [source.name, { ...source, dir: realPath(source.dir) }]));
    this.#byDir = new Map([...this.modules.values()].map(({ name, dir }) => [dir, name]));
  }

  /** The module whose folder is nearest above `path`. Packages belong to none. */
  ownerOf(path: string): string | undefined {
    for (let dir = path; dir !== dirname(dir) && !dir.endsWith("/node_modules"); dir = dirname(dir)) {
      const owner = this.#byDir.get(dir);
      if (owner !== undefined) return owner;
    }
    return undefined;
  }

  /** Everything in a module's folder but hidden files, packages and other modules. */
  filesOf({ dir }: ModuleSource): string[] {
    return listFiles(dir, (path, name) => isSearched(name) && !this.#byDir.has(realPath(path)));
  }

  /** `unsaved` are paths that an editor has open, which need not be on disk yet. */
  sourcesOf(source: ModuleSource, unsaved: string[] = []): string[] {
    const drafts = unsaved.filter(
      (path) => this.ownerOf(path) === source.name && relative(source.dir, path).split("/").every(isSearched),
    );
    const files = [...this.filesOf(source), ...drafts].filter((path) => /(?<!\.test)\.([cm]?ts|tsx)$/.test(path));
    // A link to another module's file is left out, as that module's folder would be.
    const own = files.map(realPath).filter((path) => (this.ownerOf(path) ?? source.name) === source.name);
    return [...new Set(own)];
  }

  /** The declaration files outside any module that declare something global. */
  ambientFiles(snapshot: Snapshot): string[] {
    const isGlobal = (text = ""): boolean =>
      /^declare (global|module)\b/m.test(text) || !/^(import|export)\b/m.test(text);
    return listFiles(
      this.#root,
      (path, name, entry) => isSearched(name) && !this.#byDir.has(path) && !entry.isSymbolicLink(),
    )
      .filter((path) => path.endsWith(".d.ts") && this.ownerOf(path) === undefined)
      .filter((path) => isGlobal(snapshot.text(path)));
  }

  /** Where to report what is wrong with a module as a whole. */
  positionOf({ dir }: ModuleSource): Position {
    return { file: relative(this.#root, join(dir, "ftl.toml")), line: 1, column: 1 };
  }
}

export function isSearched(name: string): boolean {
  return !name.startsWith(".") && name !== "node_modules";
}

/** The files under `dir`, sorted. Links are followed, except back to a folder above. */
export function listFiles(
  dir: string,
  wanted: (path: string, name: string, entry: Dirent) => boolean,
  above: string[] = [],
): string[] {
  const real = realPath(dir);
  if (above.includes(real)) return [];
  return entriesOf(dir).flatMap((entry) => {
    const path = join(dir, entry.name);
    const target = entry.isSymbolicLink() ? linkTarget(path) : entry;
    if (!target || !wanted(path, entry.name, entry)) return [];
    return target.isDirectory() ? listFiles(path, wanted, [...above, real]) : target.isFile() ? [path] : [];
  });
}

/** Sorted; none if the folder has just gone, or is not ours to read. */
export function entriesOf(dir: string): Dirent[] {
  try {
    return readdirSync(dir, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "EACCES"].includes(systemCode(error) ?? "")) return [];
    throw error;
  }
}

function linkTarget(path: string): Pick<Dirent, "isFile" | "isDirectory"> | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}
