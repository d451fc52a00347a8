import { cpSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { assetSources } from "./internal/base/assets.ts";
import { bundleConsole } from "./internal/console/bundle.ts";

const root = import.meta.dir;
const { values } = parseArgs({ options: { out: { type: "string", default: join(root, "dist/ftl") } } });
const outfile = resolve(values.out);

mkdirSync(dirname(outfile), { recursive: true });
const staging = mkdtempSync(join(dirname(outfile), ".staging-"));
try {
  const assets = stageAssets(join(staging, "assets"));
  await bundleConsole(join(assets, "console"));
  await Bun.build({
    entrypoints: [join(root, "cmd/main.ts"), join(root, "internal/store/sqlite/thread.ts")],
    // Splitting keeps every lazy import out of start-up: `--version` and a runner never load the checker.
    splitting: true,
    format: "esm",
    bytecode: true,
    minify: { whitespace: true, syntax: true },
    compile: {
      outfile: join(staging, "ftl"),
      assets: [assets],
      autoloadDotenv: false,
      autoloadBunfig: false,
    },
  });
  // A rename, because a binary that is running cannot be written to.
  renameSync(join(staging, "ftl"), outfile);
} finally {
  rmSync(staging, { recursive: true, force: true });
}

function stageAssets(target: string): string {
  for (const [name, { dir, files }] of Object.entries(assetSources)) {
    const source = join(root, dir);
    cpSync(source, join(target, name), {
      recursive: true,
      dereference: true,
      filter: (path) =>
        statSync(path).isDirectory()
          ? path === source || ![".ftl", "node_modules"].includes(basename(path))
          : files.test(path),
    });
  }
  return target;
}
