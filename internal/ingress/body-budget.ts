import { allowsMediaType, type Content, mediaTypeOf } from "../../schema/http/content.ts";
import { isRequired } from "../../schema/http/values.ts";
import type { TypeIndex } from "../../schema/type-index.ts";
import { type Exchange, Refusal } from "./exchange.ts";
import { RefusalPace } from "./refusal-pace.ts";

const noBody = new Uint8Array();
/** What a request counts for beside its body, so that callers who leave and call again cannot pile up. */
const requestBytes = 4096;
const smallBodyBytes = 16 * 1024;

/** Reads request bodies within two limits: the size of one, and of all that are in memory at once. */
export class BodyBudget {
  readonly #maxBodyBytes: number;
  readonly #refusals = new RefusalPace();
  #free: number;

  constructor(maxBodyBytes: number) {
    this.#maxBodyBytes = maxBodyBytes;
    this.#free = Math.max(256 * 1024 * 1024, 2 * maxBodyBytes);
  }

  /** The request counts against the budget until `work` is done. Throws a `Refusal` if it does not fit. */
  async use(
    exchange: Pick<Exchange, "method" | "request">,
    work: (body: Uint8Array) => Promise<Response>,
  ): Promise<Response> {
    const body = await this.#read(exchange);
    if (this.#free < requestBytes) throw overloaded();
    this.#free -= requestBytes + body.length;
    try {
      return await work(body);
    } finally {
      this.#free += requestBytes + body.length;
    }
  }

  #read({ method, request }: Pick<Exchange, "method" | "request">): Uint8Array | Promise<Uint8Array> {
    if (method === "GET" || method === "HEAD") return noBody;
    const declaredLength = request.headers.get("content-length");
    const length = declaredLength === null ? undefined : Number(declaredLength);
    if (length !== undefined && length > this.#maxBodyBytes) throw this.#tooLarge();
    return length !== undefined && length <= smallBodyBytes ? request.bytes() : this.#readUpload(request, length);
  }

  async #readUpload(request: Request, length: number | undefined): Promise<Uint8Array> {
    const body = (length ?? 0) + requestBytes <= this.#free && (await this.#readStream(request));
    if (body) return body;
    await this.#refusals.turn(length ?? this.#maxBodyBytes);
    throw overloaded();
  }

  /** Charges the body as it arrives, or a few clients that never send theirs would use up the budget. */
  async #readStream(request: Request): Promise<Uint8Array | false> {
    const chunks: Uint8Array[] = [];
    let size = 0;
    try {
      for await (const chunk of request.body?.values({ preventCancel: true }) ?? []) {
        chunks.push(chunk);
        this.#free -= chunk.length;
        size += chunk.length;
        if (size > this.#maxBodyBytes) throw this.#tooLarge();
        if (this.#free < 0) return false;
      }
    } finally {
      this.#free += size;
    }
    return chunks.length === 1 ? (chunks[0] as Uint8Array) : Buffer.concat(chunks, size);
  }

  #tooLarge(): Refusal {
    return new Refusal(413, "resource_exhausted", `body: larger than ${this.#maxBodyBytes} bytes`);
  }
}

function overloaded(): Refusal {
  return new Refusal(503, "unavailable", "the node is overloaded");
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
