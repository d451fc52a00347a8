import { relative } from "node:path";
import type { DatabaseSource } from "../../artefact/migrations.ts";
import { localFolder } from "./address.ts";
import { localDatabases } from "./snapshot.ts";

/** For a local database that is about to be made: where its data would be if its module had been renamed. */
export function leftBehind(dataDir: string, { module, name }: DatabaseSource, running: string[]): string[] {
  const key = `${module}.${name}`;
  const stored = localDatabases(dataDir);
  if (stored.includes(key)) return [];
  const shown = (key: string): string => relative(process.cwd(), localFolder(dataDir, key));
  return stored.flatMap((other) => {
    const [owner = ""] = other.split(".");
    if (other !== `${owner}.${name}` || running.includes(owner)) return [];
    return (
      `${key} starts empty, and the data of ${owner}, which is not running, is still in ${shown(other)}; ` +
      `if you renamed that module, stop the node, delete ${shown(key)} and move the old folder to its place`
    );
  });
}
