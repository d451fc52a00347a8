// A request's id also gives its trace's id and those of its first two spans. So the usual request, which calls one
// verb, is traced without making a string, and with nothing more to send to the runner.

const uuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const wellFormed = /^(?!ff)[\da-f]{2}-(?!0{32})[\da-f]{32}-(?!0{16})[\da-f]{16}-[\da-f]{2}/;
const length = 55;

/** The spans whose ids follow from the request id: the ingress's, and that of the verb which it calls. */
type Derived = "ingress" | "entry";

/** A `traceparent` of version 00, or the name of a derived span. */
export type SpanRef = Derived | (string & {});

/** The header as version 00, if it is valid. */
export function readTraceparent(header: string | null | undefined): string | undefined {
  if (typeof header !== "string" || !wellFormed.test(header)) return undefined;
  if (header.startsWith("00")) return header.length === length ? header : undefined;
  return header.length === length || header[length] === "-" ? `00${header.slice(2, length)}` : undefined;
}

export function traceIdOfRequest(requestId: string): string {
  return uuid.test(requestId) ? requestId.replaceAll("-", "") : Bun.SHA256.hash(requestId, "hex").slice(0, 32);
}

/** The request id from which a trace's id would follow. */
export function requestIdOfTrace(traceId: string): string {
  return traceId.replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

export function isDerived(ref: SpanRef): ref is Derived {
  return ref.length !== length;
}

export function traceparentOf(ref: SpanRef, requestId: string): string {
  if (!isDerived(ref)) return ref;
  const traceId = traceIdOfRequest(requestId);
  return `00-${traceId}-${ref === "ingress" ? traceId.slice(0, 16) : traceId.slice(16)}-01`;
}

export function idsOf(ref: SpanRef, requestId: string): { traceId: string; spanId: string; sampled: boolean } {
  const text = traceparentOf(ref, requestId);
  return { traceId: text.slice(3, 35), spanId: text.slice(36, 52), sampled: parseInt(text.slice(53), 16) % 2 === 1 };
}

/** Names new spans, by counting from a random start. */
export class SpanNamer {
  #prefix = "";
  #count = 0;

  /** The `traceparent` of a new span. Without a parent it begins the request's trace. */
  childOf(parent: SpanRef | undefined, requestId: string): string {
    if (this.#count % 0x10000 === 0) this.#prefix = crypto.getRandomValues(new Uint8Array(6)).toHex();
    const spanId = this.#prefix + (this.#count++ % 0x10000).toString(16).padStart(4, "0");
    return parent === undefined || isDerived(parent)
      ? `00-${traceIdOfRequest(requestId)}-${spanId}-01`
      : `${parent.slice(0, 36)}${spanId}${parent.slice(52)}`;
  }
}
