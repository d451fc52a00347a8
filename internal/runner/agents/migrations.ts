import { messageOf } from "../../base/failure.ts";

export type Fields = Record<string, unknown>;

/** An agent's `static fieldMigrations`. */
export type Migrations = readonly ((saved: Fields) => unknown)[];

/** Brings `fields`, which have been through the first `done` migrations, up to date in place. */
export function migrate(agent: string, fields: Fields, done: number, migrations: Migrations): void {
  if (done > migrations.length) {
    const problem = `this ${agent} was saved after ${done} of its fieldMigrations, and the class has ${migrations.length}`;
    throw new Error(`${problem}: put them back, and undo one by adding another`);
  }
  for (const [at, migration] of migrations.entries()) {
    if (at < done) continue;
    try {
      layOver(fields, migration(fields));
    } catch (cause) {
      throw new Error(`${agent}.fieldMigrations[${at}] failed: ${messageOf(cause)}`, { cause });
    }
  }
}

/** A field goes only where a migration names it, so one that is forgotten is not lost. */
function layOver(fields: Fields, changes: unknown): void {
  if (!changes || Object.getPrototypeOf(changes) !== Object.prototype) {
    throw new Error("it must return a plain object of the fields to change, and cannot be async");
  }
  for (const [name, value] of Object.entries(changes)) {
    if (value === undefined) delete fields[name];
    else fields[name] = value;
  }
}
