import { Failure } from "../base/failure.ts";
import { parseExactJson } from "../project/files/json.ts";
import type { SettingKind } from "../settings/setting-key.ts";
import type { RecordStore } from "../store/records.ts";
import type { ClusterKey } from "./cluster-key.ts";
import type { HeldSettings } from "./module-settings.ts";

const space = "settings";

/** A "default" is one of the `secretDefaults` that the last deploy brought. */
type Kind = SettingKind | "default";

/** The config and secrets that the store holds, as JSON under the cluster's key. A record is named `<kind> <key>`. */
export class ClusterSettings {
  readonly #records: RecordStore;
  readonly #key: ClusterKey;

  constructor(records: RecordStore, key: ClusterKey) {
    this.#records = records;
    this.#key = key;
  }

  version(): Promise<number> {
    return this.#records.version(space);
  }

  async keys(kind: Kind): Promise<string[]> {
    return (await this.#records.list(space, { prefix: `${kind} ` })).map(({ key }) => key.slice(kind.length + 1));
  }

  async json(kind: SettingKind, key: string): Promise<string | undefined> {
    const name = `${kind} ${key}`;
    const sealed = (await this.#records.get(space, [name])).get(name);
    return sealed && this.#key.open(name, sealed);
  }

  async update(kind: Kind, set: Map<string, string>, unset: string[]): Promise<void> {
    const put = [...set].map(([key, json]) => ({
      key: `${kind} ${key}`,
      value: this.#key.seal(`${kind} ${key}`, json),
    }));
    await this.#records.write(space, { put, remove: unset.map((key) => `${kind} ${key}`) });
  }

  /** Everything. A value that cannot be opened is there as its `Failure`. */
  async load(): Promise<Required<HeldSettings>> {
    const held = { config: new Map(), secret: new Map(), default: new Map() };
    for (const { key: name, value } of await this.#records.list(space, {})) {
      const [kind, key = ""] = name.split(" ");
      held[kind as Kind]?.set(key, this.#parse(name, value));
    }
    return { config: held.config, secrets: held.secret, secretDefaults: held.default };
  }

  /** Refuses a node that lacks the cluster's key, and moves values from older keys to the first. */
  async adoptKey(): Promise<void> {
    const records = await this.#records.list(space, {});
    const failures = records
      .map(({ key, value }) => this.#parse(key, value))
      .filter((value) => value instanceof Failure);
    if (failures[0] && failures.length === records.length) throw failures[0];
    const stale = records.filter(
      ({ key, value }) => this.#key.isUnderOlderKey(value) && !(this.#parse(key, value) instanceof Failure),
    );
    const put = stale.map(({ key, value }) => ({ key, value: this.#key.seal(key, this.#key.open(key, value)) }));
    if (put.length > 0) await this.#records.write(space, { put });
  }

  #parse(name: string, sealed: string): unknown {
    try {
      return parseExactJson(this.#key.open(name, sealed));
    } catch (error) {
      if (error instanceof Failure) return error;
      throw error;
    }
  }
}
