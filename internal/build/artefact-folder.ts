import { join, relative } from "node:path";
import { artefactVersion, digestOf, type Manifest, manifestFile, migrationsFolder } from "../artefact/manifest.ts";
import { replaceFolder } from "./atomic.ts";
import { buildFolder } from "./built-module.ts";
import type { ModulePlan } from "./module-plan.ts";

/** Writes a module's files with their manifest, and returns the manifest's digest. */
export function writeArtefact(
  { root, realm }: { root: string; realm: string },
  { source: { name, dir, env, config, agents = {} }, agentFiles }: ModulePlan,
  files: Map<string, Uint8Array | string>,
): string {
  const digests = Object.fromEntries([...files].map(([path, content]) => [path, digestOf(content)]));
  const ownSettings = Object.entries(agents).map(([agent, { env, config }]) => [
    agent,
    { env: sorted(env), config: sorted(config), files: sorted(agentFiles[agent] ?? {}) },
  ]);
  const manifest: Manifest = {
    version: artefactVersion,
    realm,
    module: name,
    files: sorted(digests),
    env: sorted(env),
    config: sorted(config),
    ...(ownSettings.length > 0 && { agents: sorted(Object.fromEntries(ownSettings)) }),
    ...([...files.keys()].some((path) => path.startsWith(`${migrationsFolder}/`)) && { source: relative(root, dir) }),
  };
  const text = `${JSON.stringify(manifest, null, 2)}\n`;
  replaceFolder(join(buildFolder(root), name), [...files, [manifestFile, text]]);
  return digestOf(text);
}

function sorted<Value>(record: Record<string, Value>): Record<string, Value> {
  return Object.fromEntries(Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1)));
}
