/**
 * Things that come and go many thousands of times a second, by a rising number. A `Map` in that use keeps rebuilding
 * its table, and each old table keeps the next alive until a full collection, with all that was ever in it.
 */
export class IdTable<Item> {
  #items: (Item | undefined)[] = new Array(16).fill(undefined);
  #ids: number[] = new Array(16).fill(0);
  #size = 0;
  #lastId = 0;

  get size(): number {
    return this.#size;
  }

  get everUsed(): boolean {
    return this.#lastId > 0;
  }

  /** Gives the item a number that has not been used before. */
  add(item: Item): number {
    if (this.#size * 2 > this.#items.length) this.#grow();
    do this.#lastId++;
    while (this.#items[this.#slotOf(this.#lastId)] !== undefined);
    this.set(this.#lastId, item);
    return this.#lastId;
  }

  /** For a number that is in use in another table, which this one then never outgrows. */
  set(id: number, item: Item): void {
    while (this.#items[this.#slotOf(id)] !== undefined && this.#ids[this.#slotOf(id)] !== id) this.#grow();
    const slot = this.#slotOf(id);
    if (this.#items[slot] === undefined) this.#size++;
    this.#items[slot] = item;
    this.#ids[slot] = id;
  }

  get(id: number): Item | undefined {
    const slot = this.#slotOf(id);
    return this.#ids[slot] === id ? this.#items[slot] : undefined;
  }

  take(id: number): Item | undefined {
    const item = this.get(id);
    if (item === undefined) return undefined;
    this.#items[this.#slotOf(id)] = undefined;
    this.#size--;
    return item;
  }

  /** Oldest first. */
  entries(): [number, Item][] {
    const entries: [number, Item][] = [];
    for (const [slot, item] of this.#items.entries()) {
      if (item !== undefined) entries.push([this.#ids[slot] as number, item]);
    }
    return entries.sort(([a], [b]) => a - b);
  }

  #slotOf(id: number): number {
    return id & (this.#items.length - 1);
  }

  #grow(): void {
    const entries = this.entries();
    this.#items = new Array(this.#items.length * 2).fill(undefined);
    this.#ids = new Array(this.#items.length).fill(0);
    this.#size = 0;
    for (const [id, item] of entries) this.set(id, item);
  }
}
