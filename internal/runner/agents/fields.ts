import { FtlError } from "../../../schema/errors.ts";
import { type Fields, type Migrations, migrate } from "./migrations.ts";
import { fromSaved, toSaved } from "./saved-value.ts";

/** Version 2 adds `migrated`. It is written only with that, which a release that reads up to 1 would drop. */
const latestVersion = 2;
const maxStateBytes = 2 ** 20;

/** Moves the fields of one agent class between its instances and the text in which they are stored. */
export class FieldKeeper {
  readonly #agent: string;
  readonly #migrations: Migrations;
  readonly #warn: (message: string) => void;
  readonly #warnedOf = new Set<string>();

  constructor(agent: string, migrations: Migrations, warn: (message: string) => void) {
    this.#agent = agent;
    this.#migrations = migrations;
    this.#warn = warn;
  }

  /**
   * Lays saved fields over a new instance, whose other fields keep what their initialisers gave them.
   * Returns what saves the instance.
   */
  restore(instance: object, state: string | undefined): () => string {
    const initial: Fields = { ...instance };
    let hidden: Fields | undefined;
    const saved = state === undefined ? {} : this.#read(state);
    for (const name in saved) {
      const value = saved[name];
      const isDeclared = Object.hasOwn(instance, name);
      if (!isDeclared && value !== undefined) this.#noteUndeclared(name);
      // A field that has since become a method or an accessor must not hide it.
      if (isDeclared || !(name in instance)) Reflect.set(instance, name, value);
      else hidden = { ...hidden, [name]: value };
    }
    return () => this.#write(hidden ? { ...hidden, ...instance } : { ...instance }, initial);
  }

  #read(state: string): Fields {
    const saved: { version: number; migrated?: number; fields: unknown } = JSON.parse(state);
    if (saved.version > latestVersion) {
      const problem = `${this.#agent} was saved in format version ${saved.version}, and this ftl reads up to ${latestVersion}`;
      throw new Error(`${problem}; upgrade ftl`);
    }
    const fields = fromSaved(saved.fields) as Fields;
    const { migrated = 0 } = saved;
    if (migrated !== this.#migrations.length) migrate(this.#agent, fields, migrated, this.#migrations);
    return fields;
  }

  #write(fields: Fields, initial: Fields): string {
    // Only an undefined that has replaced an initial value is stored: any other would beat a later initialiser.
    for (const name in fields) if (fields[name] === undefined && initial[name] === undefined) delete fields[name];
    const migrated = this.#migrations.length || undefined;
    const version = migrated ? 2 : 1;
    const state = JSON.stringify({ version, migrated, fields: toSaved(fields, `the field ${this.#agent}`) });
    const bytes = Buffer.byteLength(state);
    if (bytes <= maxStateBytes) return state;
    const message = `the fields of ${this.#agent} take ${bytes} bytes, and the limit is 1 MiB (${maxStateBytes}); its old state is kept`;
    throw new FtlError("resource_exhausted", message);
  }

  #noteUndeclared(name: string): void {
    if (this.#warnedOf.has(name)) return;
    this.#warnedOf.add(name);
    const advice = "its value is kept; move or remove it with static fieldMigrations";
    this.#warn(`${this.#agent} has a saved field ${name}, which a new instance lacks: ${advice}`);
  }
}
