import { readFileSync } from "node:fs";
import { join } from "node:path";
import { readIfPresent } from "../base/read-file.ts";
import { replaceFile } from "../base/write-file.ts";
import { defaultCompilerOptions } from "../extract/default-options.ts";
import { platformStamp, platformTypes, sdkFolder, stubsFolder, typeRootFolder } from "../extract/platform-types.ts";
import { replaceFolder, sweep } from "./atomic.ts";

const typesFolder = ".ftl/types";
const platformFolder = `${typesFolder}/platform`;
const stampFile = "stamp";
const emptyTsconfigFile = "empty-tsconfig.json";

export const testingStub = `export * from "../platform/${sdkFolder}/testing";\n`;

/** The tsconfig.json of a new project. */
export function defaultTsconfig(): string {
  const platform = `./${platformFolder}`;
  const compilerOptions = {
    ...defaultCompilerOptions,
    types: ["bun"],
    typeRoots: [`${platform}/${typeRootFolder}`, "./node_modules/@types"],
    paths: {
      ftl: [`${platform}/${sdkFolder}/index.d.ts`],
      "ftl/builtin": [`${platform}/${sdkFolder}/builtin.d.ts`],
      "ftl/*": [`./${typesFolder}/${stubsFolder}/*.d.ts`],
    },
  };
  const text = JSON.stringify({ compilerOptions }, null, 2);
  return `${text.replace(/\[\s+([^\]]*?)\s+\]/g, (_, items: string) => `[${items.replace(/,\s+/g, ", ")}]`)}\n`;
}

/** Puts the declarations of the SDK, Bun and Node where the project's tsconfig.json looks, unless they are there. */
export function writeEditorTypes(root: string): void {
  const files = platformTypes();
  const stamp = platformStamp(files);
  const folder = join(root, platformFolder);
  if (readIfPresent(join(folder, stampFile))?.toString() === stamp) return;
  const contents = [...files].map(([path, source]) => [path, readFileSync(source)] as const);
  sweep(join(root, typesFolder), () => true);
  replaceFolder(folder, [...contents, [emptyTsconfigFile, "{}"], [stampFile, stamp]]);
}

/** Stands in for a project's missing tsconfig.json, so that none from a folder above the project takes effect. */
export function emptyTsconfig(root: string): string {
  return join(root, platformFolder, emptyTsconfigFile);
}

export function editorStubsFolder(root: string): string {
  return join(root, typesFolder, stubsFolder);
}

/** Makes "ftl/<module>" resolve in editors. */
export function writeEditorStub(root: string, module: string, stub: string): void {
  const path = join(editorStubsFolder(root), `${module}.d.ts`);
  if (readIfPresent(path)?.toString() !== stub) replaceFile(path, stub, { unlocked: true });
}
