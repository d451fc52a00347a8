export type Refusal = "too large" | "overloaded";

/** Reads request bodies within two limits: the size of one, and of all that are in memory at once. */
export class BodyBudget {
  readonly maxBodyBytes: number;
  #free: number;

  constructor(maxBodyBytes: number) {
    this.maxBodyBytes = maxBodyBytes;
    this.#free = Math.max(256 * 1024 * 1024, 2 * maxBodyBytes);
  }

  /** The caller gives the body back with `release`. */
  read(request: Request, declaredLength: string | null): Refusal | Promise<Uint8Array | Refusal> {
    const length = declaredLength === null ? undefined : Number(declaredLength);
    if (length !== undefined && length > this.maxBodyBytes) return "too large";
    if (length !== undefined && length > this.#free) return "overloaded";
    // A large body is charged as it arrives, or a few clients that never send theirs would use up the budget.
    if (length === undefined || length > 16 * 1024) return this.#readStream(request);
    return request.bytes().then(this.#charge);
  }

  release(body: Uint8Array): void {
    this.#free += body.length;
  }

  readonly #charge = (body: Uint8Array): Uint8Array => {
    this.#free -= body.length;
    return body;
  };

  async #readStream(request: Request): Promise<Uint8Array | Refusal> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      for await (const chunk of request.body ?? []) {
        chunks.push(this.#charge(chunk));
        size += chunk.length;
        if (size > this.maxBodyBytes) return "too large";
        if (this.#free < 0) return "overloaded";
      }
    } finally {
      this.#free += size;
    }
    return this.#charge(Buffer.concat(chunks, size));
  }
}
