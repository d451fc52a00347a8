import { cpSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { assetDir, assetSources } from "../internal/base/assets.ts";
import { stageDeclarationImage } from "../internal/build/declaration-image.ts";
import { bundleConsole } from "../internal/console/bundle.ts";
import { emptyImage, imageFile } from "../internal/database/local/image.ts";
import { bundleHarness } from "../internal/testing/bundle.ts";

export const root = dirname(import.meta.dir);

/** Builds the binary, for this machine unless another platform's Bun is given. */
export async function compile(
  outfile: string,
  runtime?: Pick<Bun.CompileBuildOptions, "target" | "executablePath">,
): Promise<void> {
  mkdirSync(dirname(outfile), { recursive: true });
  const staging = mkdtempSync(join(dirname(outfile), ".staging-"));
  try {
    await Bun.build({
      entrypoints: [join(root, "cmd/main.ts"), join(root, "internal/store/sqlite/thread.ts")],
      // Splitting keeps every lazy import out of start-up: `--version` and a runner never load the checker.
      splitting: true,
      format: "esm",
      bytecode: true,
      minify: { whitespace: true, syntax: true },
      compile: {
        ...runtime,
        outfile: join(staging, "ftl"),
        assets: [await stageAssets(join(staging, "assets"))],
        bytecodeOrder: join(root, "scripts/runner.order"),
        autoloadDotenv: false,
        autoloadBunfig: false,
      },
    });
    // A rename, because a binary that is running cannot be written to.
    renameSync(join(staging, "ftl"), outfile);
  } finally {
    rmSync(staging, { recursive: true, force: true });
  }
}

async function stageAssets(target: string): Promise<string> {
  for (const [name, { files }] of Object.entries(assetSources)) {
    const source = assetDir(name as keyof typeof assetSources);
    cpSync(source, join(target, name), {
      recursive: true,
      dereference: true,
      filter: (path) =>
        statSync(path).isDirectory()
          ? path === source || ![".ftl", "node_modules"].includes(basename(path))
          : files.test(path),
    });
  }
  await bundleConsole(join(target, "console"));
  await bundleHarness(target);
  stageDeclarationImage(join(target, "typescript-lib"));
  writeFileSync(join(target, "pglite", imageFile), await emptyImage());
  return target;
}
