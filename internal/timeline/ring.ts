/** Where a ring puts its items. */
export interface Slots<Item> {
  readonly capacity: number;
  set(slot: number, item: Item): void;
  get(slot: number): Item;
  clear(slot: number): void;
}

export class ObjectSlots<Item> implements Slots<Item> {
  readonly capacity: number;
  readonly #items: (Item | undefined)[];

  constructor(capacity: number) {
    this.capacity = capacity;
    this.#items = new Array(capacity).fill(undefined);
  }

  set(slot: number, item: Item): void {
    this.#items[slot] = item;
  }

  get(slot: number): Item {
    return this.#items[slot] as Item;
  }

  clear(slot: number): void {
    this.#items[slot] = undefined;
  }
}

/** The latest items, bounded in number and in weight. Items are numbered from 0 in the order they came. */
export class Ring<Item> {
  readonly #slots: Slots<Item>;
  readonly #weights: Uint32Array;
  readonly #marks: Uint32Array;
  readonly #maxWeight: number;
  #weight = 0;
  #first = 0;
  #end = 0;

  constructor(slots: Slots<Item>, maxWeight: number) {
    this.#slots = slots;
    this.#weights = new Uint32Array(slots.capacity);
    this.#marks = new Uint32Array(slots.capacity);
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

  push(item: Item, weight: number, mark = 0): void {
    const { capacity } = this.#slots;
    this.#weight += weight;
    while (this.#end - this.#first === capacity || (this.#weight > this.#maxWeight && this.#first < this.#end)) {
      const oldest = this.#first++ % capacity;
      this.#weight -= this.#weights[oldest] as number;
      this.#slots.clear(oldest);
    }
    const slot = this.#end++ % capacity;
    this.#slots.set(slot, item);
    this.#weights[slot] = weight;
    this.#marks[slot] = mark;
  }

  /** `number` must be from `first` and below `end`. */
  at(number: number): Item {
    return this.#slots.get(number % this.#slots.capacity);
  }

  markAt(number: number): number {
    return this.#marks[number % this.#slots.capacity] as number;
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
