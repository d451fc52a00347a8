import { existsSync, readdirSync, statSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { isModuleName } from "../../schema/names.ts";
import { assetDir } from "../base/assets.ts";
import { Failure } from "../base/failure.ts";
import { createFile } from "../base/write-file.ts";
import { moduleNameRule, readModuleFiles } from "./module-file.ts";
import type { Project } from "./project.ts";
import { readStarter } from "./starter.ts";

/** Adds a module with one verb under the project's first module root, and gives its folder. */
export function createModule(project: Project, name: string): string {
  if (!isModuleName(name)) throw new Failure(`${JSON.stringify(name)} cannot name a module`, moduleNameRule);
  const { moduleRoots } = project.file();
  const twin = readModuleFiles(project.root, moduleRoots).find(({ content }) => content.module === name);
  if (twin) throw new Failure(`the module ${name} already exists (${twin.source.label})`);
  const dir = resolve(project.root, moduleRoots[0] ?? ".", name);
  if (existsSync(dir) && (statSync(dir).isFile() || readdirSync(dir).length > 0)) {
    throw new Failure(`${relative(project.root, dir)} already exists`, "choose another name, or add an ftl.toml to it");
  }
  for (const [path, { content }] of readStarter(join(assetDir("templates"), "_module"))) {
    createFile(join(dir, path), new TextDecoder().decode(content).replaceAll("MODULE_NAME", name));
  }
  return dir;
}
