/** Numbers that depend only on the seed, the stream's name and how many were drawn before. */
export class Chance {
  readonly #name: string;
  #drawn = 0;

  constructor(seed: number, ...stream: (string | number)[]) {
    this.#name = [seed, ...stream].join("/");
  }

  /** From `low` up to, but not including, `high`. */
  between(low: number, high: number): number {
    return low + (Bun.hash.xxHash32(`${this.#name}/${this.#drawn++}`) % (high - low));
  }

  oneIn(count: number): boolean {
    return this.between(0, count) === 0;
  }

  pick<T>(items: readonly T[]): T {
    return items[this.between(0, items.length)] as T;
  }
}
