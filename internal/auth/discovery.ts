import { FtlError } from "../../schema/errors.ts";
import { discoveryUrlOf, isSafeUrl } from "../../schema/http/policy.ts";
import { messageOf } from "../base/failure.ts";

/** For each request to an issuer. */
export const timeoutMs = 5000;
const keepMs = 60 * 60_000;
/** A failure is kept too, so that a flood of requests does not become a flood at the issuer. */
const keepFailureMs = 1000;

export interface IssuerMetadata {
  issuer: string;
  jwks_uri: string;
}

/** Gives the issuer's OIDC metadata, fetched when first needed. Rejects with `unavailable`. */
export function discoverer(issuer: string): () => Promise<IssuerMetadata> {
  let known: IssuerMetadata | undefined;
  let current: Promise<IssuerMetadata> | undefined;
  let expires = 0;
  return () => {
    if (current && Date.now() < expires) return current;
    expires = Date.now() + keepMs;
    current = fetchMetadata(issuer).then(
      (metadata) => (known = metadata),
      (error: unknown) => {
        expires = Date.now() + keepFailureMs;
        if (known) return known;
        throw unreachable(issuer, error);
      },
    );
    return current;
  };
}

export function unreachable(issuer: string, cause: unknown): FtlError {
  return new FtlError("unavailable", `cannot use the issuer ${issuer}: ${messageOf(cause)}`);
}

async function fetchMetadata(issuer: string): Promise<IssuerMetadata> {
  if (!isSafeUrl(issuer)) throw new Error("it must be an https URL, unless it is on loopback");
  const url = discoveryUrlOf(issuer);
  const response = await fetch(url, { redirect: "error", signal: AbortSignal.timeout(timeoutMs) });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  const metadata = (await response.json()) as IssuerMetadata;
  if (metadata.issuer !== issuer) throw new Error(`it calls itself ${JSON.stringify(metadata.issuer)}`);
  const urls = Object.entries(metadata).filter(([key]) => key.endsWith("_endpoint"));
  for (const [key, value] of [["jwks_uri", metadata.jwks_uri], ...urls]) {
    if (!isSafeUrl(value)) throw new Error(`its ${key} is not an https URL`);
  }
  return metadata;
}
