import { join } from "node:path";
import { readSource, type Source } from "../../base/text-file.ts";
import { formatJson } from "../../project/files/json.ts";
import { parseVersioned } from "../../project/files/shape.ts";
import { changeProfile, type ProfilePlace } from "../../project/stored-profile.ts";
import { valueShapes, valuesVersion } from "../../project/value-shapes.ts";

interface ValueDocument {
  /** The names of the people or systems that secrets are sealed to, by public key. */
  readers?: Record<string, unknown>;
  values: Record<string, unknown>;
}

/** `config.json` or `secrets.json`. Entries are sorted and share no state, so that branches merge. */
export class ValueFile {
  #read: (ValueDocument & { source: Source }) | undefined;

  constructor(
    private readonly place: ProfilePlace,
    private readonly name: keyof typeof valueShapes,
  ) {}

  /** The content as it was at the first call. */
  read(): ValueDocument & { source: Source } {
    if (this.#read) return this.#read;
    const label = `${this.place.label}/${this.name}`;
    const source = readSource(join(this.place.dir, this.name), label) ?? { label, text: "{}" };
    this.#read = { ...parseVersioned(valueShapes[this.name], valuesVersion, source), source };
    return this.#read;
  }

  keys(): string[] {
    return Object.keys(this.read().values).sort();
  }

  get(key: string): unknown {
    const { values } = this.read();
    return Object.hasOwn(values, key) ? values[key] : undefined;
  }

  /** Writes the changes that `edit` returns. It runs under the lock, and `read` gives it the latest content. */
  async change(edit: () => Promise<{ readers?: Map<string, unknown>; values: Map<string, unknown> }>): Promise<void> {
    await changeProfile(this.place, async (write) => {
      this.#read = undefined;
      const changes = await edit();
      const { readers, values } = this.read();
      const document = {
        $schema: `../../schemas/${this.name}`,
        version: valuesVersion,
        readers: readers && applied(readers, changes.readers),
        values: applied(values, changes.values),
      };
      this.#read = undefined;
      write(this.name, formatJson(document));
    });
  }
}

function applied(entries: Record<string, unknown>, changes: Map<string, unknown> = new Map()): Record<string, unknown> {
  const all = new Map([...Object.entries(entries), ...changes]);
  return Object.fromEntries([...all].sort(([a], [b]) => (a < b ? -1 : 1)));
}
