const minDeletes = 128;

/**
 * A long-lived map through which entries keep passing. JavaScriptCore links each table that a `Map` outgrows to its
 * successor, so the young generation's collector keeps all that a plain one has held since the last full collection.
 * Starting a new `Map` now and then cuts that chain.
 */
export class BusyMap<Key, Value> {
  #map = new Map<Key, Value>();
  #deletes = 0;

  get size(): number {
    return this.#map.size;
  }

  has(key: Key): boolean {
    return this.#map.has(key);
  }

  get(key: Key): Value | undefined {
    return this.#map.get(key);
  }

  set(key: Key, value: Value): void {
    this.#map.set(key, value);
  }

  delete(key: Key): void {
    if (!this.#map.delete(key) || ++this.#deletes < minDeletes + this.#map.size) return;
    this.#map = new Map(this.#map);
    this.#deletes = 0;
  }

  /** A copy, like `values` and `entries`. */
  keys(): Key[] {
    return [...this.#map.keys()];
  }

  values(): Value[] {
    return [...this.#map.values()];
  }

  entries(): [Key, Value][] {
    return [...this.#map];
  }
}
