import { allowsMediaType, type Content, mediaTypeOf } from "../../schema/http/content.ts";
import { isRequired } from "../../schema/http/values.ts";
import type { TypeIndex } from "../../schema/type-index.ts";
import { type Exchange, Refusal } from "./exchange.ts";

const noBody = new Uint8Array();
/** What a request counts for beside its body, so that callers who leave and call again cannot pile up. */
const requestBytes = 4096;

type Excess = "too large" | "overloaded";

/** Reads request bodies within two limits: the size of one, and of all that are in memory at once. */
export class BodyBudget {
  readonly #maxBodyBytes: number;
  #free: number;

  constructor(maxBodyBytes: number) {
    this.#maxBodyBytes = maxBodyBytes;
    this.#free = Math.max(256 * 1024 * 1024, 2 * maxBodyBytes);
  }

  /** The request counts against the budget until `work` is done. Throws a `Refusal` if it does not fit. */
  async use(
    { method, request }: Pick<Exchange, "method" | "request">,
    work: (body: Uint8Array) => Promise<Response>,
  ): Promise<Response> {
    const bodiless = method === "GET" || method === "HEAD";
    const body = this.#free < requestBytes ? "overloaded" : bodiless ? noBody : await this.#read(request);
    if (body === "overloaded") throw new Refusal(503, "unavailable", "the node is overloaded");
    if (body === "too large")
      throw new Refusal(413, "resource_exhausted", `body: larger than ${this.#maxBodyBytes} bytes`);
    this.#free -= requestBytes;
    try {
      return await work(body);
    } finally {
      this.#free += requestBytes + body.length;
    }
  }

  #read(request: Request): Excess | Promise<Uint8Array | Excess> {
    const declaredLength = request.headers.get("content-length");
    const length = declaredLength === null ? undefined : Number(declaredLength);
    if (length !== undefined && length > this.#maxBodyBytes) return "too large";
    if (length !== undefined && length > this.#free) return "overloaded";
    // A large body is charged as it arrives, or a few clients that never send theirs would use up the budget.
    if (length === undefined || length > 16 * 1024) return this.#readStream(request);
    return request.bytes().then(this.#charge);
  }

  readonly #charge = (body: Uint8Array): Uint8Array => {
    this.#free -= body.length;
    return body;
  };

  async #readStream(request: Request): Promise<Uint8Array | Excess> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      for await (const chunk of request.body ?? []) {
        chunks.push(this.#charge(chunk));
        size += chunk.length;
        if (size > this.#maxBodyBytes) return "too large";
        if (this.#free < 0) return "overloaded";
      }
    } finally {
      this.#free += size;
    }
    return this.#charge(chunks.length === 1 ? (chunks[0] as Uint8Array) : Buffer.concat(chunks, size));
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
