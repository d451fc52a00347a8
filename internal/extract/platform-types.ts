import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { digestOf } from "../artefact/manifest.ts";
import { assetDir, assetSources } from "../base/assets.ts";

/** Where the checker sees the declarations that the binary holds. No such folder is on disk. */
export const platformRoot = "/$ftl";
export const sdkFolder = "sdk";
export const stubsFolder = "modules";
export const typeRootFolder = "node_modules/@types";

const folders = {
  sdk: sdkFolder,
  "bun-types": `${typeRootFolder}/bun`,
  "node-types": `${typeRootFolder}/node`,
  "undici-types": "node_modules/undici-types",
  "postgres-types": "node_modules/postgres",
} as const;

/** The declarations of the SDK, Bun and Node: each one's place under a types folder, and the file to read it from. */
export function platformTypes(): Map<string, string> {
  const files = new Map<string, string>();
  for (const asset of Object.keys(folders) as (keyof typeof folders)[]) {
    for (const path of filesUnder(assetDir(asset), "")) {
      if (!assetSources[asset].files.test(path) || path.endsWith(".test.ts")) continue;
      files.set(folders[asset] + path.replace(/(?<!\.d)\.ts$/, ".d.ts"), assetDir(asset) + path);
    }
  }
  return files;
}

/** Changes when any of `files`, from `platformTypes()`, does. */
export function platformStamp(files: Map<string, string>): string {
  // A package's own package.json holds its version, which stands for the rest of it.
  const telling = [...files].filter(([path]) => path.startsWith(`${sdkFolder}/`) || path.endsWith("/package.json"));
  const texts = telling.map(([, source]) => readFileSync(source, "utf8"));
  return digestOf(texts.sort().join());
}

function filesUnder(root: string, folder: string): string[] {
  return readdirSync(join(root, folder), { withFileTypes: true }).flatMap((entry) => {
    const path = `${folder}/${entry.name}`;
    if (!entry.isDirectory()) return [path];
    return entry.name === "node_modules" || entry.name === "docs" ? [] : filesUnder(root, path);
  });
}
