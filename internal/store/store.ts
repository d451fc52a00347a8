import { Failure } from "../base/failure.ts";
import type { DeploymentStore } from "./deployments.ts";
import type { MailboxStore } from "./mailboxes.ts";
import type { RecordStore } from "./records.ts";
import type { SessionStore } from "./sessions.ts";

/** Everything that a cluster keeps. A write has reached the disk by the time its promise resolves. */
export interface Store {
  deployments: DeploymentStore;
  mailboxes: MailboxStore;
  records: RecordStore;
  sessions: SessionStore;
  close(): Promise<void>;
}

/** A PostgreSQL URL, or else the folder of a SQLite store. */
export interface StorePlace {
  database?: string;
  dataDir: string;
}

/** The migrations that a store at `version` still needs. Its version is the number of those applied. */
export function pendingMigrations(migrations: readonly string[], version: number, place: string): string[] {
  if (version > migrations.length) {
    throw new Failure(
      `${place} has format version ${version}, and this ftl reads up to ${migrations.length}`,
      "upgrade ftl; the store was left as it is",
    );
  }
  return migrations.slice(version);
}
