import { cpSync } from "node:fs";
import { join } from "node:path";
import { type User, user } from "../fixtures/support/binary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { warmBuilds } from "../fixtures/support/warm-build.ts";

/** A built copy of `app/`. Versions differ only in the name that they report. */
export async function buildVersion(version: string, notesPath: string): Promise<User> {
  const owner = user(tempDir());
  await owner.ok(["init", "--realm", "faults", "--no-git"]);
  cpSync(join(import.meta.dir, "app"), owner.cwd, { recursive: true });
  const values = Object.entries({ notesPath, version });
  const source = values.map(([name, value]) => `export const ${name}: string = ${JSON.stringify(value)};\n`);
  await warmBuilds(owner)({ "lib/trial.ts": source.join("") });
  return owner;
}
