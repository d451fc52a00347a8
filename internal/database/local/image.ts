import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { dependencies } from "../../../package.json";
import { assetDir } from "../../base/assets.ts";

export const imageFile = "empty.tar.zst";

/**
 * An empty data directory, as a compressed tar. Making one takes seconds, so the binary has it ready, and a checkout
 * keeps the one that it made.
 */
export async function emptyImage(): Promise<Uint8Array> {
  if (Bun.isStandaloneExecutable) return readFileSync(join(assetDir("pglite"), imageFile));
  const version = dependencies["@electric-sql/pglite"];
  const cached = join(import.meta.dir, "../../../node_modules/.cache/ftl", `${version}-${imageFile}`);
  if (existsSync(cached)) return readFileSync(cached);
  await using fresh = await (await import("@electric-sql/pglite")).PGlite.create();
  const image = Bun.zstdCompressSync(await (await fresh.dumpDataDir("none")).bytes());
  try {
    mkdirSync(dirname(cached), { recursive: true });
    writeFileSync(`${cached}.${process.pid}`, image);
    renameSync(`${cached}.${process.pid}`, cached);
  } catch {
    // A global install is often not ours to write to.
  }
  return image;
}
