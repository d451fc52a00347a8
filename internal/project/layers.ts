import { readdirSync, statSync } from "node:fs";
import { join, posix, resolve } from "node:path";
import { isTable } from "./files/json.ts";
import type { Layer } from "./layer-shape.ts";

/** A layer, what to call it, and the folder that its files are relative to. */
export interface NamedLayer {
  from: string;
  dir: string;
  layer: Layer;
}

export interface Traced<T> {
  value: T;
  /** The layer that set it. */
  from: string;
}

/** Config as it was merged: tables all the way down, with every other value traced. */
export type ConfigTree = Map<string, ConfigTree | Traced<unknown>>;

export interface Merged {
  env: Map<string, Traced<string>>;
  config: ConfigTree;
  files: Traced<{ path: string; source: string }>[];
  build: Traced<string>[];
}

/** Applies the layers in order, so that the later wins. */
export function mergeLayers(layers: NamedLayer[]): Merged {
  const merged: Merged = { env: new Map(), config: new Map(), files: [], build: [] };
  for (const named of layers) {
    const { from, layer } = named;
    mergeEnv(merged.env, named);
    mergeConfig(merged.config, layer.config ?? {}, from);
    merged.files = mergeFiles(merged.files, named);
    if (layer.build !== undefined) merged.build = [layer.build].flat().map((value) => ({ value, from }));
  }
  return merged;
}

export function plainConfig(tree: ConfigTree): Record<string, unknown> {
  return Object.fromEntries(
    [...tree].map(([key, node]) => [key, node instanceof Map ? plainConfig(node) : node.value]),
  );
}

function mergeEnv(env: Merged["env"], { from, layer }: NamedLayer): void {
  if (layer.envMergeMode === "replace") env.clear();
  for (const [name, value] of Object.entries(layer.env ?? {})) {
    if (layer.envMergeMode === "remove") env.delete(name);
    else env.set(name, { value: String(value), from });
  }
}

function mergeConfig(tree: ConfigTree, config: Record<string, unknown>, from: string): ConfigTree {
  for (const [key, value] of Object.entries(config)) {
    const earlier = tree.get(key);
    tree.set(
      key,
      isTable(value) ? mergeConfig(earlier instanceof Map ? earlier : new Map(), value, from) : { value, from },
    );
  }
  return tree;
}

/** Of two files with one path the later in the list is shipped, so `prepend` only fills in. */
function mergeFiles(earlier: Merged["files"], { from, dir, layer }: NamedLayer): Merged["files"] {
  const own = (layer.files ?? [])
    .map((file) => (typeof file === "string" ? { path: file, source: file } : file))
    .flatMap(({ path, source }) => filesAt(posix.normalize(path), resolve(dir, source)))
    .map((value) => ({ value, from }));
  const all = { append: [...earlier, ...own], prepend: [...own, ...earlier], replace: own };
  return [...new Map(all[layer.filesMergeMode ?? "append"].map((file) => [file.value.path, file])).values()];
}

/** A source that does not exist is kept: a build command may be about to write it. */
function filesAt(path: string, source: string): { path: string; source: string }[] {
  if (!statSync(source, { throwIfNoEntry: false })?.isDirectory()) return [{ path, source }];
  return readdirSync(source)
    .filter((name) => !name.startsWith("."))
    .sort()
    .flatMap((name) => filesAt(posix.join(path, name), join(source, name)));
}
