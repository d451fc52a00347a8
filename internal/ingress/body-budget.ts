import { FtlError } from "../../schema/errors.ts";
import { allowsMediaType, type Content, mediaTypeOf } from "../../schema/http/content.ts";
import { isRequired } from "../../schema/http/values.ts";
import type { TypeIndex } from "../../schema/type-index.ts";
import { type Exchange, Refusal } from "./exchange.ts";

const noBody = new Uint8Array();

/** Reads request bodies within two limits: the size of one, and of all that are in memory at once. */
export class BodyBudget {
  readonly #maxBodyBytes: number;
  #free: number;

  constructor(maxBodyBytes: number) {
    this.#maxBodyBytes = maxBodyBytes;
    this.#free = Math.max(256 * 1024 * 1024, 2 * maxBodyBytes);
  }

  /** The body counts against the budget until `work` is done. */
  async use(exchange: Exchange, work: (body: Uint8Array) => Promise<Response>): Promise<Response> {
    const body = exchange.method === "GET" || exchange.method === "HEAD" ? noBody : await this.#read(exchange.request);
    this.#free -= body.length;
    try {
      return await work(body);
    } finally {
      this.#free += body.length;
    }
  }

  #read(request: Request): Promise<Uint8Array> {
    const declared = request.headers.get("content-length");
    if (declared === null) return this.#readStream(request);
    const length = Number(declared);
    this.#check(length, this.#free - length);
    // A large body is charged as it arrives, or a few clients that never send theirs would use up the budget.
    return length > 16 * 1024 ? this.#readStream(request) : request.bytes();
  }

  async #readStream(request: Request): Promise<Uint8Array> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      for await (const chunk of request.body ?? []) {
        chunks.push(chunk);
        size += chunk.length;
        this.#free -= chunk.length;
        this.#check(size, this.#free);
      }
    } finally {
      this.#free += size;
    }
    return Buffer.concat(chunks, size);
  }

  #check(size: number, left: number): void {
    if (size > this.#maxBodyBytes) {
      throw new Refusal(413, "resource_exhausted", `body: larger than ${this.#maxBodyBytes} bytes`);
    }
    if (left < 0) throw new FtlError("unavailable", "the node is overloaded");
  }
}

/** The media type of a body that is an `UnstructuredBinary`. Refuses one that it does not admit. */
export function admittedType(
  { headers }: Request,
  body: Uint8Array,
  content: Content & { as: "binary" },
  index: TypeIndex,
): string {
  const type = mediaTypeOf(headers.get("content-type"));
  const { mimeTypes } = content;
  if (allowsMediaType(mimeTypes, type) || (body.length === 0 && !isRequired(content.type, index))) return type;
  throw new Refusal(415, "invalid_argument", `header.Content-Type: expected ${mimeTypes.join(" or ")}, got ${type}`);
}
