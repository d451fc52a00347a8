import { existsSync, readFileSync } from "node:fs";
import { open, readdir, rename, rm } from "node:fs/promises";
import { join } from "node:path";
import * as v from "valibot";
import { Failure } from "../../base/failure.ts";
import { replaceFile } from "../../base/write-file.ts";
import { emptyImage } from "./image.ts";

const formatFile = "format.json";
const formatVersion = 1;
/**
 * The major version of PGlite's PostgreSQL, whose files no other can read. It names their folder, so that the release
 * which raises it can fill a new folder beside the old one, and then switch by writing the format file.
 */
export const postgresVersion = 19;

const formatShape = v.object({ version: v.number(), postgres: v.optional(v.number()) });

/** The data directory in a local database's folder, which is made if there is none. */
export async function prepareData(dir: string, { key, durable }: { key: string; durable: boolean }): Promise<string> {
  const data = join(dir, `pg${postgresVersion}`);
  const format = readFormat(dir, key);
  if (format && format.postgres !== postgresVersion) {
    throw new Failure(
      `${dir} holds the files of PostgreSQL ${format.postgres}, and this ftl has ${postgresVersion}`,
      `copy the rows out with the ftl that wrote them, then empty it with: ftl db reset ${key}`,
    );
  }
  if (!existsSync(data)) {
    const staging = `${data}.new`;
    await rm(staging, { recursive: true, force: true });
    await new Bun.Archive(Bun.zstdDecompressSync(await emptyImage())).extract(staging);
    if (durable) await syncTree(staging);
    await rename(staging, data);
  }
  if (!format)
    replaceFile(formatPath(dir), `${JSON.stringify({ version: formatVersion, postgres: postgresVersion })}\n`);
  return data;
}

export async function eraseData(dir: string): Promise<void> {
  await rm(formatPath(dir), { force: true });
  for (const name of (await readdir(dir)).filter((name) => name.startsWith("pg"))) {
    // Renamed first, so that a crash cannot leave half of it in use.
    const doomed = join(dir, `pg.${crypto.randomUUID()}`);
    await rename(join(dir, name), doomed);
    await rm(doomed, { recursive: true });
  }
}

function readFormat(dir: string, key: string): v.InferOutput<typeof formatShape> | undefined {
  const path = formatPath(dir);
  if (!existsSync(path)) return undefined;
  const parsed = v.safeParse(v.pipe(v.string(), v.parseJson(), formatShape), readFileSync(path, "utf8"));
  if (!parsed.success) throw new Failure(`${path} is damaged`, `restore it, or start again with: ftl db reset ${key}`);
  if (parsed.output.version > formatVersion)
    throw new Failure(
      `${dir} has format version ${parsed.output.version}; this ftl reads ${formatVersion}`,
      "upgrade ftl",
    );
  return parsed.output;
}

/** Whether a name in a database's folder is part of its data, and not of the process that serves it. */
export function isStored(name: string): boolean {
  return name === formatFile || /^pg\d+$/.test(name);
}

export function formatPath(dir: string): string {
  return join(dir, formatFile);
}

export async function syncTree(dir: string): Promise<void> {
  const paths = [...(await readdir(dir, { recursive: true })), "."];
  const syncRest = async (): Promise<void> => {
    for (let path = paths.pop(); path !== undefined; path = paths.pop()) await syncPath(join(dir, path));
  };
  await Promise.all(Array.from({ length: 16 }, syncRest));
}

export async function syncPath(path: string): Promise<void> {
  await using file = await open(path);
  await file.sync();
}
