const held = 255;

/** Short ASCII texts as bytes. Any other is held as it is. */
export class TextColumn {
  readonly #width: number;
  readonly #bytes: Buffer;
  readonly #lengths: Uint8Array;
  readonly #others: (string | undefined)[];

  constructor(capacity: number, width: number) {
    this.#width = width;
    this.#bytes = Buffer.alloc(capacity * width);
    this.#lengths = new Uint8Array(capacity);
    this.#others = new Array(capacity).fill(undefined);
  }

  set(slot: number, text: string | undefined): void {
    if (text !== undefined && text.length <= this.#width) {
      const bytes = this.#bytes;
      const start = slot * this.#width;
      let seen = 0;
      for (let i = 0; i < text.length; i++) {
        const code = text.charCodeAt(i);
        seen |= code;
        bytes[start + i] = code;
      }
      this.#lengths[slot] = text.length;
      if (seen < 128) return;
    }
    this.#lengths[slot] = held;
    if (text !== undefined) this.#others[slot] = text;
  }

  get(slot: number): string | undefined {
    const length = this.#lengths[slot] as number;
    const start = slot * this.#width;
    return length === held ? this.#others[slot] : this.#bytes.toString("latin1", start, start + length);
  }

  clear(slot: number): void {
    if (this.#lengths[slot] === held) this.#others[slot] = undefined;
  }
}
