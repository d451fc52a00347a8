import { Failure } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import { parseExactJson } from "../project/files/json.ts";
import type { SettingKind } from "../settings/setting-key.ts";
import type { RecordStore } from "../store/records.ts";
import { type ClusterKey, Unopenable } from "./cluster-key.ts";
import type { HeldSettings } from "./module-settings.ts";

const space = "settings";

/** A "default" is one of the `secretDefaults` that the last deploy brought. */
type Kind = SettingKind | "default";

/** The config and secrets that the store holds, as JSON under the cluster's key. A record is named `<kind> <key>`. */
export class ClusterSettings {
  readonly #records: RecordStore;
  readonly #key: ClusterKey;
  readonly #log: Log;
  #last = new Map<string, unknown>();
  #reported = new Set<string>();

  constructor(records: RecordStore, key: ClusterKey, log: Log) {
    this.#records = records;
    this.#key = key;
    this.#log = log;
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

  /** How many values could not be opened at the last look. */
  get unopened(): number {
    return this.#reported.size;
  }

  /** Everything. A value that cannot be opened is there as this node last read it, or else as its `Unopenable`. */
  async load(): Promise<Required<HeldSettings>> {
    const held = { config: new Map(), secret: new Map(), default: new Map() };
    for (const [name, value] of this.#withLastGood(this.#open(await this.#records.list(space, {})))) {
      const [kind, key = ""] = name.split(" ");
      held[kind as Kind]?.set(key, value);
    }
    return { config: held.config, secrets: held.secret, secretDefaults: held.default };
  }

  /** Refuses a node that lacks the cluster's key, unless its id is `lost`, and moves values from older keys to the first. */
  async adoptKey(lost: string[]): Promise<void> {
    const records = await this.#records.list(space, {});
    const opened = this.#open(records);
    const failures = [...opened.values()].filter((value) => value instanceof Unopenable);
    const refusal = failures.length === records.length && failures.find(({ lacks = "" }) => !lost.includes(lacks));
    if (refusal) {
      const ids = [...new Set(failures.flatMap(({ lacks }) => lacks ?? []))].join(",");
      const wayOut = `\n  if it is lost for good, start with --lost-key-id ${ids} and set the values again`;
      throw new Failure(refusal.message, refusal.hint + (refusal.lacks ? wayOut : ""));
    }
    this.#withLastGood(opened);
    const stale = records.filter(
      ({ key, value }) => this.#key.isUnderOlderKey(value) && !(opened.get(key) instanceof Unopenable),
    );
    const put = stale.map(({ key, value }) => ({ key, value: this.#key.seal(key, this.#key.open(key, value)) }));
    if (put.length > 0) await this.#records.write(space, { put });
  }

  #open(records: { key: string; value: string }[]): Map<string, unknown> {
    const parse = (name: string, sealed: string): unknown => {
      try {
        return parseExactJson(this.#key.open(name, sealed));
      } catch (error) {
        if (error instanceof Unopenable) return error;
        throw error;
      }
    };
    return new Map(records.map(({ key, value }) => [key, parse(key, value)]));
  }

  /** Logs each value that cannot be opened, once. */
  #withLastGood(opened: Map<string, unknown>): Map<string, unknown> {
    const values = new Map(opened);
    const reported = new Set<string>();
    for (const [name, value] of opened) {
      if (!(value instanceof Unopenable)) continue;
      const last = this.#last.get(name);
      const kept = last !== undefined && !(last instanceof Unopenable);
      if (kept) values.set(name, last);
      reported.add(value.message);
      if (this.#reported.has(value.message)) continue;
      const meanwhile = kept ? "it keeps the value that it last read" : "code that reads it fails";
      this.#log({ level: "error", message: `${value.message}; ${meanwhile}\n  ${value.hint}` });
    }
    this.#last = values;
    this.#reported = reported;
    return values;
  }
}
