import { readFileSync } from "node:fs";
import { join } from "node:path";

const source = join(import.meta.dir, "harness/preload.ts");
const bundled = "ftl-testing.js";

/** Bundles the harness into the binary's assets. A binary that acts as Bun cannot reach its own code. */
export async function bundleHarness(assets: string): Promise<void> {
  await Bun.build({ entrypoints: [source], outdir: assets, naming: bundled, target: "bun", minify: { syntax: true } });
}

/** Puts the harness under `scratch`, as a package, so that coverage leaves it out. Returns its path. */
export async function unpackHarness(scratch: string): Promise<string> {
  const folder = join(scratch, "node_modules");
  if (Bun.isStandaloneExecutable)
    await Bun.write(join(folder, bundled), readFileSync(join(import.meta.dir, "assets", bundled)));
  else await bundleHarness(folder);
  return join(folder, bundled);
}
