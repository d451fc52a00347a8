import { cpSync, existsSync, mkdirSync, mkdtempSync, renameSync, rmSync, statSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { assetSources } from "../internal/base/assets.ts";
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
  for (const [name, { dir, files }] of Object.entries(assetSources)) {
    const source = locate(dir);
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

/** Installed into another project, our packages may be in that project's node_modules. */
function locate(dir: string, from = root): string {
  const path = join(from, dir);
  return existsSync(path) || from === dirname(from) ? path : locate(dir, dirname(from));
}
