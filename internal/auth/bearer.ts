import { createRemoteJWKSet, errors, type JWTPayload, type JWTVerifyGetKey, jwtVerify } from "jose";
import { FtlError } from "../../schema/errors.ts";
import type { Principal } from "../sdk/api/context.ts";
import { discoverer, timeoutMs, unreachable } from "./discovery.ts";

const clockToleranceSeconds = 5;

/** Rejects with an `FtlError`: `unauthenticated` for a bad token, `unavailable` if the issuer's keys cannot be had. */
export type BearerVerifier = (token: string) => Promise<Principal>;

export function bearerVerifier({ issuer, audience }: { issuer: string; audience: string | string[] }): BearerVerifier {
  const discover = discoverer(issuer);
  let keys: { url: string; find: JWTVerifyGetKey } | undefined;
  const findKey: JWTVerifyGetKey = async (header, token) => {
    const { jwks_uri: url } = await discover();
    if (keys?.url !== url) keys = { url, find: createRemoteJWKSet(new URL(url), { timeoutDuration: timeoutMs }) };
    try {
      return await keys.find(header, token);
    } catch (error) {
      const blames = [errors.JWKSNoMatchingKey, errors.JWKSMultipleMatchingKeys, errors.JOSENotSupported];
      throw blames.some((type) => error instanceof type) ? error : unreachable(issuer, error);
    }
  };
  const checks = { issuer, audience, requiredClaims: ["exp", "sub"], clockTolerance: clockToleranceSeconds };

  return async (token) => {
    try {
      return principalOf((await jwtVerify(token, findKey, checks)).payload);
    } catch (error) {
      throw error instanceof FtlError ? error : new FtlError("unauthenticated", `the token ${faultOf(error)}`);
    }
  };
}

export function principalOf(claims: JWTPayload): Principal {
  const { sub, iss, email, name } = claims;
  if (typeof sub !== "string" || sub === "" || iss === undefined) {
    throw new FtlError("unauthenticated", "the token names no subject");
  }
  return {
    sub,
    issuer: iss,
    ...(typeof email === "string" && { email }),
    ...(typeof name === "string" && { name }),
    claims,
  };
}

function faultOf(error: unknown): string {
  if (error instanceof errors.JWTExpired) return "has expired";
  if (error instanceof errors.JWTClaimValidationFailed) {
    if (error.reason === "missing") return `has no ${error.claim} claim`;
    const faults: Record<string, string> = { aud: "is for another audience", iss: "is from another issuer" };
    return faults[error.claim] ?? `has a bad ${error.claim} claim`;
  }
  const malformed = error instanceof errors.JWSInvalid || error instanceof errors.JWTInvalid;
  return malformed ? "is not a signed JWT" : "is not signed by the issuer";
}
