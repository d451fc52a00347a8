import { existsSync } from "node:fs";
import { dirname, join } from "node:path";

const declarations = /(\.d\.ts|\/package\.json)$/;

/** The folders that `build.ts` embeds in the binary, and which of their files it takes. */
export const assetSources = {
  templates: { dir: "templates", files: /./ },
  console: { dir: "internal/console/static", files: /./ },
  sdk: { dir: "internal/sdk/api", files: /\.ts$/ },
  "typescript-lib": { dir: "node_modules/typescript/lib", files: /\/lib(\.[\w.]+)?\.d\.ts$/ },
  "bun-types": { dir: "node_modules/bun-types", files: declarations },
  "node-types": { dir: "node_modules/@types/node", files: declarations },
  "undici-types": { dir: "node_modules/undici-types", files: declarations },
  "postgres-types": { dir: "node_modules/postgres", files: declarations },
  pglite: { dir: "node_modules/@electric-sql/pglite/dist", files: /\/(pglite\.(wasm|data)|[\w-]+\.tar\.gz)$/ },
} as const;

/** An embedded folder, for reading through `node:fs`. From source it is the original, unfiltered. */
export function assetDir(name: keyof typeof assetSources): string {
  return Bun.isStandaloneExecutable
    ? join(import.meta.dir, "assets", name)
    : locate(assetSources[name].dir, join(import.meta.dir, "../.."));
}

/** Installed into another project, our packages may be in that project's node_modules. */
function locate(dir: string, from: string): string {
  const path = join(from, dir);
  return existsSync(path) || from === dirname(from) ? path : locate(dir, dirname(from));
}
