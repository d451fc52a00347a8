import { join, relative } from "node:path";
import { agentFilesFolder, digestOf, filesFolder, migrationsFolder } from "../artefact/manifest.ts";
import { folder, type Snapshot } from "../extract/snapshot.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { isSearched, type Layout, listFiles } from "./layout.ts";

/** What a module is to be built from. */
export interface ModulePlan {
  source: ModuleSource;
  files: string[];
  ambient: string[];
  /** The `files` settings of the module and its agents, with folders opened. `path` is the place in the artefact. */
  shipped: ModuleSource["files"];
  /** For each agent with settings of its own: the place in the artefact of each path that it may pass to `file()`. */
  agentFiles: Record<string, Record<string, string>>;
  /** The SQL files under its migrations folder. */
  sql: string[];
  /** A digest of all this but `sql`. */
  key: string;
}

export function planModule(
  source: ModuleSource,
  { layout, snapshot, ambient, realm }: { layout: Layout; snapshot: Snapshot; ambient: string[]; realm: string },
): ModulePlan {
  const common = opened(source.files, snapshot);
  const shipped = [...common].map(([path, source]) => ({ path: `${filesFolder}/${path}`, source }));
  const agentFiles = Object.entries(source.agents ?? {}).map(([agent, { files }]) => {
    const places = [...opened(files, snapshot)].map(([path, source]) => {
      if (common.get(path) === source) return [path, `${filesFolder}/${path}`];
      const own = { path: `${agentFilesFolder}/${agent}/${path}`, source };
      shipped.push(own);
      return [path, own.path];
    });
    return [agent, Object.fromEntries(places)];
  });
  const plan = {
    source,
    files: layout.sourcesOf(source, snapshot.unsaved),
    ambient,
    shipped,
    agentFiles: Object.fromEntries(agentFiles),
  };
  return { ...plan, sql: sqlFilesOf(source.dir), key: digestOf(JSON.stringify([realm, plan])) };
}

export function sqlFilesOf(moduleDir: string): string[] {
  return listFiles(join(moduleDir, migrationsFolder), (_, name) => isSearched(name)).filter((path) =>
    /\.sql$/i.test(path),
  );
}

/** The source of each path. Of two files for one path, the later wins. */
function opened(files: ModuleSource["files"], snapshot: Snapshot): Map<string, string> {
  return new Map(
    files.flatMap(({ path, source }): [string, string][] =>
      snapshot.state(source) === folder
        ? listFiles(source, () => true).map((file) => [join(path, relative(source, file)), file])
        : [[path, source]],
    ),
  );
}
