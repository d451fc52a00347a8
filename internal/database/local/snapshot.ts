import { existsSync, readdirSync } from "node:fs";
import { cp } from "node:fs/promises";
import { join } from "node:path";
import { Failure, messageOf } from "../../base/failure.ts";
import { connectTo } from "../migrate.ts";
import { databasesFolder, localFolder, servedUrl } from "./address.ts";
import { formatPath, isStored } from "./data-folder.ts";
import { lockDatabase } from "./local-database.ts";

/** The keys of the local databases that have data under a node's data folder. */
export function localDatabases(dataDir: string): string[] {
  const folder = databasesFolder(dataDir);
  return (existsSync(folder) ? readdirSync(folder) : [])
    .filter((key) => existsSync(formatPath(localFolder(dataDir, key))))
    .sort();
}

/** Copies a local database's folder as it is at one moment, whether or not it is in use. Its queries wait meanwhile. */
export async function snapshotDatabase(dataDir: string, key: string, target: string): Promise<void> {
  const dir = localFolder(dataDir, key);
  const copy = async (): Promise<void> => {
    for (const name of readdirSync(dir).filter(isStored))
      await cp(join(dir, name), join(target, name), { recursive: true });
  };
  const url = await servedUrl(dir);
  if (url === undefined) {
    const lock = await lockDatabase({ dir, key });
    return copy().finally(() => lock.close());
  }
  await using sql = await connectTo({ key, url, local: true });
  // PGlite writes only for the client whose turn it is. The commit fails if this one lost its turn during the copy.
  await sql
    .begin(async (tx) => {
      await tx`checkpoint`;
      await copy();
    })
    .catch((error) => {
      throw new Failure(
        `the local database ${key} was not copied: ${messageOf(error)}`,
        "stop the node, and back up with --data-dir",
      );
    });
}
