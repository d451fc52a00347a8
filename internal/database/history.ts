import { digestOf } from "../artefact/manifest.ts";
import type { DatabaseSource, Migration } from "../artefact/migrations.ts";
import { Failure } from "../base/failure.ts";

/** A migration as a database remembers it. */
export interface Applied {
  number: number;
  name: string;
  checksum: string;
}

/** Databases store this, so it can never change. Editors add and trim spaces at the ends of lines and files. */
export function checksumOf({ sql }: Migration): string {
  const lines = sql.trim().split("\n");
  return digestOf(lines.map((line) => line.trimEnd()).join("\n"));
}

/**
 * The migrations that are still to run. It throws if the two histories disagree; a database that is only further
 * along, as after a rollback, does not. `local` is whether the database can be reset.
 */
export function pendingOf(
  { module, name, migrations }: DatabaseSource,
  applied: Applied[],
  local: boolean,
): Migration[] {
  const key = `${module}.${name}`;
  const refuse = (problem: string, remedy: string): Failure =>
    new Failure(
      problem,
      `${remedy}${local ? `; or empty the database and run them all again: ftl db reset ${key}` : ""}`,
    );
  const restore = `restore it, and make the change in a new migration (ftl db new ${key} NAME)`;
  for (const past of applied) {
    const now = migrations.find(({ number }) => number === past.number);
    if (now && checksumOf(now) !== past.checksum) {
      throw now.name === past.name
        ? refuse(`${now.file} was edited after it ran on the database ${key}`, restore)
        : refuse(
            `${now.file} has the number of ${past.name}, which ran on the database ${key}`,
            "restore that, and renumber this",
          );
    }
    if (!now && migrations.some(({ number }) => number > past.number))
      throw refuse(`the migration ${past.name} ran on the database ${key}, and its file is gone`, restore);
  }
  // One that `ftl db new` has just made waits until it has a statement.
  const pending = migrations.filter(
    ({ number, sql }) => !applied.some((past) => past.number === number) && sql.replace(/--.*/g, "").trim() !== "",
  );
  const [first] = pending;
  const later = first && applied.findLast(({ number }) => number > first.number);
  if (later)
    throw refuse(
      `${first.file} has not run on the database ${key}, and the later ${later.name} has`,
      "give it a higher number",
    );
  return pending;
}
