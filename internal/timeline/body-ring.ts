import type { Body } from "../router/call.ts";

export const maxBodyBytes = 64 * 1024;

const utf8 = new TextEncoder();

/** Copies of the latest bodies, end to end in one buffer. A body is known by its place in all that was ever written. */
export class BodyRing {
  readonly #bytes: Uint8Array;
  #end = 0;

  constructor(capacity: number) {
    this.#bytes = new Uint8Array(capacity);
  }

  /** Returns the place. A body that is too large is left out whole: a cut could leave half a secret unrecognised. */
  write(body: Body, size: number): number {
    if (size > maxBodyBytes) return -1;
    const capacity = this.#bytes.length;
    let offset = this.#end % capacity;
    if (offset + size > capacity) {
      this.#end += capacity - offset;
      offset = 0;
    }
    if (typeof body === "string") utf8.encodeInto(body, this.#bytes.subarray(offset));
    else this.#bytes.set(body, offset);
    this.#end += size;
    return this.#end - size;
  }

  /** A copy, unless the body has been overwritten. */
  read(place: number, size: number): Uint8Array | undefined {
    if (place < 0 || place < this.#end - this.#bytes.length) return undefined;
    const offset = place % this.#bytes.length;
    return this.#bytes.slice(offset, offset + size);
  }
}

export function sizeOf(body: Body): number {
  return typeof body === "string" ? Buffer.byteLength(body) : body.length;
}
