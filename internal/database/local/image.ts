import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { dependencies } from "../../../package.json";
import { assetDir } from "../../base/assets.ts";

export const imageFile = "empty.tar.zst";

/**
 * Three quarters of a new data directory are one segment of its log and two template databases, to which PGlite cannot
 * connect. Each local database would write and flush them, and each backup hold them.
 */
const recipe = {
  initdb: ["--wal-segsize=1"],
  statements: [
    "update pg_database set datistemplate = false",
    "drop database template0",
    "drop database template1",
    "select pg_switch_wal()",
    "checkpoint",
  ],
};

/**
 * An empty data directory, as a compressed tar. Making one takes seconds, so the binary has it ready, and a checkout
 * keeps the one that it made.
 */
export async function emptyImage(): Promise<Uint8Array> {
  if (Bun.isStandaloneExecutable) return readFileSync(join(assetDir("pglite"), imageFile));
  const version = `${dependencies["@electric-sql/pglite"]}-${Bun.hash(JSON.stringify(recipe)).toString(36)}`;
  const cached = join(import.meta.dir, "../../../node_modules/.cache/ftl", `${version}-${imageFile}`);
  if (existsSync(cached)) return readFileSync(cached);
  const image = Bun.zstdCompressSync(await makeImage());
  try {
    mkdirSync(dirname(cached), { recursive: true });
    writeFileSync(`${cached}.${process.pid}`, image);
    renameSync(`${cached}.${process.pid}`, cached);
  } catch {
    // A global install is often not ours to write to.
  }
  return image;
}

/** Of a database that was shut down, so that its first start has nothing to recover. */
async function makeImage(): Promise<Uint8Array> {
  const { PGlite } = await import("@electric-sql/pglite");
  const dataDir = mkdtempSync(join(tmpdir(), "ftl-image-"));
  try {
    const fresh = await PGlite.create({ dataDir, initDbStartParams: recipe.initdb });
    for (const statement of recipe.statements) await fresh.exec(statement);
    const { rows } = await fresh.query<{ name: string }>("select pg_walfile_name(pg_current_wal_lsn()) as name");
    await fresh.close();
    // The other segments are spent, and kept only for reuse.
    for (const name of readdirSync(join(dataDir, "pg_wal")))
      if (/^[\dA-F]{24}$/.test(name) && name !== rows[0]?.name) rmSync(join(dataDir, "pg_wal", name));
    // COPYFILE_DISABLE keeps macOS's tar from adding ._ files.
    return (await Bun.$`COPYFILE_DISABLE=1 tar -cf - -C ${dataDir} .`.quiet()).stdout;
  } finally {
    rmSync(dataDir, { recursive: true, force: true });
  }
}
