import type { ErrorCode } from "../../../schema/errors.ts";
import type { Metadata } from "../../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import type { Outcome } from "../../router/call.ts";
import { withoutCredentials } from "../../sdk/envelope.ts";

// Between realms, a call is the unary Connect method VerbService/Call. The call context travels in its metadata;
// the token, deadline, trace, request id and depth travel as HTTP headers.
export const callPath = "/xyz.block.ftl.v1.VerbService/Call";
export const requestIdHeader = "ftl-request-id";
export const depthHeader = "ftl-call-depth";
export const timeoutHeader = "connect-timeout-ms";
/** In the metadata of a failed call: a bridge's set-up is at fault, so the caller keeps the error from its public. */
export const setupFailureKey = "ftl-setup-failure";

type Headers = Record<string, string>;

/** Credentials never cross, in either direction. */
export function toMetadata(headers: Headers | undefined): { values: { key: string; value: string }[] } | undefined {
  const safe = withoutCredentials({ headers })?.headers;
  return safe && { values: Object.entries(safe).map(([key, value]) => ({ key, value })) };
}

export function fromMetadata(metadata: Metadata | undefined): Map<string, string> {
  const headers = Object.fromEntries(metadata?.values.map(({ key, value }) => [key.toLowerCase(), value]) ?? []);
  return new Map(Object.entries(withoutCredentials({ headers })?.headers ?? {}));
}

export function failed(code: ErrorCode, message: string): Outcome {
  return { ok: false, error: { code, message } };
}

/** A failure that our own operator must mend. Code and `ftl call` see it, but the public does not. */
export function misconfigured(code: ErrorCode, message: string): Outcome {
  return { ok: false, error: { code, message, private: true } };
}

/** The body, or nothing if it is longer than `limit`. */
export async function readUpTo(message: Response, limit: number): Promise<Uint8Array | undefined> {
  const declared = message.headers.has("content-encoding") ? null : message.headers.get("content-length");
  if (declared !== null && Number(declared) <= limit) return message.bytes();
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of message.body ?? []) {
    size += chunk.length;
    if (size > limit) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks, size);
}
