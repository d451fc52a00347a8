import { suggest } from "../../schema/suggest.ts";
import { lookupOrder, splitKey } from "./setting-key.ts";

/** The keys that something reads, as far as is known. */
export class KnownKeys {
  readonly all: Set<string>;
  readonly #modules: Set<string>;
  readonly #unbuilt: string[];

  /** `keys` are all that the `described` modules read. The project's other `modules` may read anything. */
  constructor(keys: string[], described: Iterable<string>, modules: string[]) {
    const known = new Set(described);
    this.all = new Set(keys.flatMap(lookupOrder));
    this.#modules = known.union(new Set(modules));
    this.#unbuilt = modules.filter((name) => !known.has(name));
  }

  /** The modules that may read `key`, though nothing is known to. */
  unbuiltReaders(key: string): string[] {
    const { module } = splitKey(key);
    return this.all.has(key) ? [] : this.#unbuilt.filter((name) => (module ?? name) === name);
  }

  /** With no module at all, values are being set ahead of the code. */
  isUnused(key: string): boolean {
    return this.#modules.size > 0 && !this.all.has(key) && this.unbuiltReaders(key).length === 0;
  }

  /** The key that was probably meant. Each half is matched alone, or any two keys of one module would look alike. */
  suggest(key: string): string | undefined {
    const { module, name } = splitKey(key);
    const owner = module && suggest(module, this.#modules);
    const parts = [...this.all].map(splitKey).filter((part) => part.module === owner);
    const names = parts.map((part) => part.name);
    const meant = suggest(name, names) ?? (owner && this.#unbuilt.includes(owner) ? name : undefined);
    const whole = meant && (owner ? `${owner}.${meant}` : meant);
    return whole === key ? undefined : whole;
  }
}
