import { FtlError } from "../../schema/errors.ts";
import type { Body } from "../router/call.ts";
import { checkSize } from "../sdk/durable/protocol.ts";
import type { Letter } from "./dispatch/draft.ts";

const maxKeyBytes = 512;
const utf8 = new TextDecoder();

/** A message as it is stored, with what it keeps of the request that caused it. */
export function letterOf(
  what: string,
  from: { body: Body; requestId: string | undefined; envelope?: unknown },
): Letter {
  const body = typeof from.body === "string" ? from.body : utf8.decode(from.body);
  checkSize(what, body);
  // PostgreSQL's text cannot hold it, so it would fail the commit that other messages share. No JSON has one.
  if (body.includes("\0")) throw new FtlError("invalid_argument", `${what} is not JSON`);
  return {
    verb: null,
    body,
    requestId: from.requestId?.replaceAll("\0", "").toWellFormed() ?? Bun.randomUUIDv7(),
    envelope: JSON.stringify(from.envelope) ?? null,
  };
}

/** A user's key, which becomes part of a mailbox's name. */
export function checkKey(what: string, key: string): string {
  const bytes = Buffer.byteLength(key);
  if (bytes === 0 || bytes > maxKeyBytes) {
    throw new FtlError("invalid_argument", `${what} has ${bytes} bytes, and must have 1 to ${maxKeyBytes}`);
  }
  if (key.includes("\0") || !key.isWellFormed()) {
    throw new FtlError("invalid_argument", `${what} must be Unicode text without NUL`);
  }
  return key;
}
