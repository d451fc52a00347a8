import { FtlError } from "../../../schema/errors.ts";
import type { Principal } from "../../sdk/api/context.ts";
import { checkedHeader, type Exchange } from "../exchange.ts";

const maxKeyLength = 255;

/** Nobody can fetch another's result, or another method's, by using the same key. */
export function idempotencyKeyOf({ request, principal }: Exchange, method: string): string | undefined {
  const key = checkedHeader(request, "idempotency-key");
  if (key === null) return undefined;
  if (key === "" || key.length > maxKeyLength) {
    throw new FtlError("invalid_argument", `header.Idempotency-Key: expected 1 to ${maxKeyLength} characters`);
  }
  return JSON.stringify([method, identityOf(principal), key]);
}

export function identityOf(principal: Principal | undefined): string {
  return principal ? `${encodeURIComponent(principal.issuer)} ${principal.sub}` : "";
}
