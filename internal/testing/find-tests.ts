import { existsSync, readFileSync } from "node:fs";
import { basename, join, relative, resolve } from "node:path";
import { Failure } from "../base/failure.ts";
import { isSearched, listFiles } from "../build/layout.ts";
import { realPath } from "../extract/real-path.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { projectFileName } from "../project/project-file.ts";

const testEnding = /\.test\.([cm]?ts|tsx)$/;
const otherEnding = /[._](test|spec)\.[cm]?[jt]s(x?)$/;

/** The project's test files. A filter is a file or a folder, or else a part of a path. */
export function findTests(
  root: string,
  sources: ModuleSource[],
  filters: string[],
  warn: (message: string) => void,
): string[] {
  const isOurs = (path: string, name: string): boolean => isSearched(name) && !existsSync(join(path, projectFileName));
  // A module root may lie outside the project's folder.
  const files = [root, ...sources.map(({ dir }) => dir)].flatMap((dir) => listFiles(dir, isOurs));
  const tests = [...new Set(files.filter((path) => testEnding.test(path)).map(realPath))];
  for (const path of new Set(files.filter(isMisnamed).map(realPath)))
    warn(`${relative(realPath(root), path)} is not run: name it ${basename(path).replace(otherEnding, ".test.ts$2")}`);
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

/** Such a name may also be that of another runner's test, which is none of our business. */
function isMisnamed(path: string): boolean {
  return (
    otherEnding.test(path) &&
    !testEnding.test(path) &&
    /["'](bun:test|ftl\/testing)["']/.test(readFileSync(path, "utf8"))
  );
}
