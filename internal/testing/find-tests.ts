import { existsSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { Failure } from "../base/failure.ts";
import { isSearched, listFiles } from "../build/layout.ts";
import { realPath } from "../extract/real-path.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { projectFileName } from "../project/project-file.ts";

/** The project's test files. A filter is a file or a folder, or else a part of a path. */
export function findTests(root: string, sources: ModuleSource[], filters: string[]): string[] {
  const isOurs = (path: string, name: string): boolean => isSearched(name) && !existsSync(join(path, projectFileName));
  // A module root may lie outside the project's folder.
  const files = [root, ...sources.map(({ dir }) => dir)].flatMap((dir) => listFiles(dir, isOurs));
  const tests = [...new Set(files.filter((path) => /\.test\.([cm]?ts|tsx)$/.test(path)).map(realPath))];
  if (tests.length === 0) throw new Failure("this project has no tests", "name a file *.test.ts to make it one");
  const chosen = filters.flatMap((filter) => {
    const named = realPath(resolve(filter));
    const inside = tests.filter((path) => `${path}/`.startsWith(`${named}/`));
    const matches =
      inside.length > 0 ? inside : tests.filter((path) => relative(realPath(root), path).includes(filter));
    if (matches.length > 0) return matches;
    throw new Failure(`no test file matches ${JSON.stringify(filter)}`, "to choose tests by their names, pass --name");
  });
  return filters.length === 0 ? tests : [...new Set(chosen)];
}
