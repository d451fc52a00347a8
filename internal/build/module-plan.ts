import { join, relative } from "node:path";
import { digestOf } from "../artefact/manifest.ts";
import { folder, type Snapshot } from "../extract/snapshot.ts";
import type { ModuleSource } from "../project/module-source.ts";
import { type Layout, listFiles } from "./layout.ts";

/** What a module is to be built from. */
export interface ModulePlan {
  source: ModuleSource;
  files: string[];
  ambient: string[];
  /** The module's `files` setting, with folders opened. */
  shipped: ModuleSource["files"];
  /** A digest of all this. */
  key: string;
}

export function planModule(
  source: ModuleSource,
  { layout, snapshot, ambient, realm }: { layout: Layout; snapshot: Snapshot; ambient: string[]; realm: string },
): ModulePlan {
  const shipped = source.files.flatMap((file) =>
    snapshot.state(file.source) === folder
      ? listFiles(file.source, () => true).map((path) => ({
          source: path,
          path: join(file.path, relative(file.source, path)),
        }))
      : [file],
  );
  const plan = { source, files: layout.sourcesOf(source), ambient, shipped };
  return { ...plan, key: digestOf(JSON.stringify([realm, plan])) };
}
