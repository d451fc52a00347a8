import { FtlError } from "../../schema/errors.ts";
import type { Principal } from "../sdk/api/context.ts";

/** The token of an `Authorization` header, if it holds one. */
export function bearerToken(authorization: string | null | undefined): string | undefined {
  return /^Bearer +(\S+)$/i.exec(authorization ?? "")?.[1];
}

export function loginPath(scheme: string, step: "login" | "callback" | "logout"): string {
  return `/_auth/${scheme}/${step}`;
}

/** Whether a browser makes a request that may change something, for a page whose origin is not among `trusted`. */
export function isForged({ method, headers }: Request, trusted: string[]): boolean {
  if (method === "GET" || method === "HEAD") return false;
  const [site, origin] = [headers.get("sec-fetch-site"), headers.get("origin")];
  if (site === "same-origin" || site === "none") return false;
  return origin === null ? site !== null : origin === "*" || !trusted.includes(origin);
}

/** Reads the value of a domain's `testSessionHeader`. */
export function testPrincipal(json: string, header: string): Principal {
  const refuse = (problem: string): never => {
    throw new FtlError("invalid_argument", `header.${header}: ${problem}`);
  };
  let given: unknown;
  try {
    given = JSON.parse(json);
  } catch {
    refuse("malformed JSON");
  }
  if (!isObject(given)) return refuse('expected an object, such as {"sub":"ada"}');
  const text = (key: string): string | undefined => {
    const value = given[key] ?? undefined;
    return value === undefined || typeof value === "string" ? value : refuse(`${key} must be a string`);
  };
  const claims = given.claims ?? {};
  return {
    sub: text("sub") ?? "test-user",
    issuer: text("issuer") ?? "test",
    email: text("email"),
    name: text("name"),
    claims: isObject(claims) ? claims : refuse("claims must be an object"),
  };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}
