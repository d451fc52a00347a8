import { accessSync, constants, existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import * as v from "valibot";
import { isModuleName, reservedModuleNames } from "../../schema/names.ts";
import { readSource, type Source } from "../base/text-file.ts";
import { checkShape, keyFailure, table } from "./files/shape.ts";
import { parseToml } from "./files/toml.ts";
import { agentShape, layerEntries } from "./layer-shape.ts";
import { callContextShape, projectFileName } from "./project-file.ts";

const moduleFileName = "ftl.toml";
export const moduleNameRule = `a module's name has letters, digits, _ and -, starts with a letter, and is none of ${reservedModuleNames.join(", ")}`;

export const moduleShape = table({
  module: v.string(),
  language: v.optional(v.literal("typescript")),
  templates: v.optional(v.array(v.string())),
  ...layerEntries,
  agents: v.optional(v.record(v.string(), agentShape)),
  callContext: v.optional(callContextShape),
});

export interface ModuleFile {
  dir: string;
  source: Source;
  content: v.InferOutput<typeof moduleShape>;
}

/** Every `ftl.toml` under the module roots, sorted by module name. */
export function readModuleFiles(root: string, moduleRoots: string[]): ModuleFile[] {
  const seen = new Set<string>();
  const files = new Map<string, ModuleFile>();
  for (const dir of moduleRoots.flatMap((moduleRoot) => moduleDirs(resolve(root, moduleRoot), seen))) {
    const path = join(dir, moduleFileName);
    const source = readSource(path, relative(root, path));
    if (!source) continue;
    const content = checkShape(moduleShape, parseToml(source), source);
    const name = content.module;
    if (!isModuleName(name))
      throw keyFailure(source, ["module"], `${JSON.stringify(name)} is not allowed`, moduleNameRule);
    const twin = files.get(name);
    if (twin) throw keyFailure(source, ["module"], `${twin.source.label} is also the module ${name}`);
    files.set(name, { dir, source, content });
  }
  return [...files.values()].sort((a, b) => (a.content.module < b.content.module ? -1 : 1));
}

/** Stops at a module, and passes over hidden folders, `node_modules` and other projects. */
function moduleDirs(dir: string, seen: Set<string>): string[] {
  if (!isOpenFolder(dir)) return [];
  const real = realpathSync(dir);
  if (seen.has(real)) return [];
  seen.add(real);
  if (existsSync(join(dir, moduleFileName))) return [dir];
  return readdirSync(dir, { withFileTypes: true })
    .filter((entry) => !entry.isFile() && !entry.name.startsWith(".") && entry.name !== "node_modules")
    .map((entry) => join(dir, entry.name))
    .filter((child) => !existsSync(join(child, projectFileName)))
    .sort()
    .flatMap((child) => moduleDirs(child, seen));
}

/** A project may hold a link that loops, or another user's folder, such as a container's volume. */
function isOpenFolder(path: string): boolean {
  try {
    accessSync(path, constants.R_OK | constants.X_OK);
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}
