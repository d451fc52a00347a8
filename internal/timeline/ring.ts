/** The latest items, bounded in number and in weight. Items are numbered from 0 in the order they came. */
export class Ring<Item> {
  readonly #items: (Item | undefined)[];
  readonly #weights: Uint32Array;
  readonly #maxWeight: number;
  #weight = 0;
  #first = 0;
  #end = 0;

  constructor(capacity: number, maxWeight: number) {
    this.#items = new Array(capacity).fill(undefined);
    this.#weights = new Uint32Array(capacity);
    this.#maxWeight = maxWeight;
  }

  /** The number of the oldest item still held. */
  get first(): number {
    return this.#first;
  }

  /** The number that the next item will get. */
  get end(): number {
    return this.#end;
  }

  push(item: Item, weight: number): void {
    const capacity = this.#items.length;
    this.#weight += weight;
    while (this.#end - this.#first === capacity || (this.#weight > this.#maxWeight && this.#first < this.#end)) {
      const oldest = this.#first++ % capacity;
      this.#weight -= this.#weights[oldest] as number;
      this.#items[oldest] = undefined;
    }
    const slot = this.#end++ % capacity;
    this.#items[slot] = item;
    this.#weights[slot] = weight;
  }

  /** `number` must be from `first` and below `end`. */
  at(number: number): Item {
    return this.#items[number % this.#items.length] as Item;
  }

  /** The latest `limit` items from the number `from` that match, oldest first. `gap` says that others were missed. */
  latest(matches: (item: Item) => boolean, limit: number, from = 0): { items: Item[]; gap: boolean } {
    const items: Item[] = [];
    for (let number = this.#end - 1; number >= Math.max(from, this.#first); number--) {
      const item = this.at(number);
      if (!matches(item)) continue;
      if (items.length === limit) return { items: items.reverse(), gap: true };
      items.push(item);
    }
    return { items: items.reverse(), gap: from < this.#first };
  }
}
