import { lstatSync, mkdtempSync, readFileSync, rmdirSync, rmSync, writeFileSync } from "node:fs";
import { connect } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";

// A socket's path must be short, which a project's need not be. So it is in a temporary folder that only its owner can
// enter, and a file beside the data names that folder.

const addressFile = "address";
const port = 5432;

/** Where local databases are kept, under a node's data folder. */
export function databasesFolder(dataDir: string): string {
  return join(dataDir, "databases");
}

export function localFolder(dataDir: string, key: string): string {
  return join(databasesFolder(dataDir), key);
}

export function socketPath(address: string): string {
  return join(address, `.s.PGSQL.${port}`);
}

export function urlOf(address: string): string {
  return `postgres://postgres@localhost/postgres?host=${encodeURIComponent(address)}&port=${port}&sslmode=disable`;
}

/** Only for the holder of the folder's lock. */
export function newAddress(dir: string): string {
  removeAddress(dir);
  const address = mkdtempSync(join(tmpdir().length < 70 ? tmpdir() : "/tmp", "ftl-db-"));
  writeFileSync(join(dir, addressFile), address);
  return address;
}

export function removeAddress(dir: string): void {
  const address = ownAddress(dir);
  rmSync(join(dir, addressFile), { force: true });
  if (address === undefined) return;
  rmSync(socketPath(address), { force: true });
  try {
    rmdirSync(address);
  } catch {
    // What else is in it is not ours to remove.
  }
}

/** The URL of the database in `dir`, if some process serves it. */
export function servedUrl(dir: string): Promise<string | undefined> {
  const address = ownAddress(dir);
  return new Promise((resolve) => {
    if (address === undefined) return resolve(undefined);
    const probe = connect(socketPath(address), () => {
      resolve(urlOf(address));
      probe.end();
    });
    probe.on("error", () => resolve(undefined));
  });
}

/** After a reboot, another user could have made a folder of the same name. */
function ownAddress(dir: string): string | undefined {
  try {
    const address = readFileSync(join(dir, addressFile), "utf8");
    const folder = lstatSync(address);
    return folder.isDirectory() && folder.uid === process.getuid?.() ? address : undefined;
  } catch {
    return undefined;
  }
}
