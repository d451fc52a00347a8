import { readFileSync } from "node:fs";
import { digestOf, filesFolder, type Manifest } from "../artefact/manifest.ts";
import type { ModuleSource } from "../project/module-source.ts";
import type { ResolvedModule } from "../project/presets.ts";

/** Empty if no module has any. Modules are named only where they differ, as their default presets may. */
export function activePresets(modules: ResolvedModule[]): string {
  const groups = Map.groupBy(modules, ({ presets }) => presets.join(", "));
  const texts = [...groups].map(([presets, users]) =>
    presets && groups.size > 1 ? `${presets} for ${users.map(({ name }) => name).join(", ")}` : presets,
  );
  return texts.filter(Boolean).join("; ");
}

/** What a built module has otherwise than its ftl.toml and presets now say, by name and without values. */
export function outdatedSettings(built: Manifest, source: ModuleSource): string[] {
  const shipped = Object.entries(built.files).filter(([path]) => path.startsWith(`${filesFolder}/`));
  const files = Object.fromEntries(shipped.map(([path, digest]) => [path.slice(filesFolder.length + 1), digest]));
  const wanted = Object.fromEntries(source.files.map((file) => [file.path, digestOfFile(file.source)]));
  const agents = Object.entries(source.agents ?? {}).filter(([name, { env, config }]) => {
    const own = built.agents?.[name] ?? built;
    return !Bun.deepEquals([own.env, own.config], [env, config]);
  });
  return [
    ...differing("env", built.env, source.env),
    ...differing("config", built.config, source.config),
    ...differing("file", files, wanted),
    ...agents.map(([name]) => `agent ${name}`),
  ];
}

function differing(kind: string, a: Record<string, unknown>, b: Record<string, unknown>): string[] {
  return Object.keys({ ...a, ...b })
    .filter((key) => !Bun.deepEquals(a[key], b[key]))
    .map((key) => `${kind} ${key}`);
}

/** The build reports a file that cannot be read. */
function digestOfFile(path: string): string | undefined {
  try {
    return digestOf(readFileSync(path));
  } catch {
    return undefined;
  }
}
