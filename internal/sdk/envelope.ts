import type { Principal } from "./api/context.ts";

/** What follows a request through every call and stored message that it causes. Plain JSON, and a stored format. */
export interface Envelope {
  /** The call context, by lower-case name. */
  headers?: Record<string, string>;
  principal?: Principal;
  /** The W3C `traceparent` of the span that caused the call. */
  trace?: string;
}

const credentials = ["authorization", "cookie", "proxy-authorization", "set-cookie"];

/** For all that outlives a request or leaves the realm: stored messages, traces, calls to other realms. */
export function withoutCredentials(envelope: Envelope | undefined): Envelope | undefined {
  const headers = envelope?.headers;
  if (!headers || !credentials.some((name) => name in headers)) return envelope;
  return {
    ...envelope,
    headers: Object.fromEntries(Object.entries(headers).filter(([name]) => !credentials.includes(name))),
  };
}

/** Why a header cannot be part of the call context, if it cannot. */
export function headerProblem(name: string, value: string): string | undefined {
  if (!/^[\w!#$%&'*+.^`|~-]+$/.test(name)) return `${JSON.stringify(name)} is not a header name`;
  if (/[^\t -~\x80-\xff]/.test(value))
    return `the value of ${name} has a line break or another character that a header cannot hold; percent-encode it`;
  return value.length > 8192 ? `the value of ${name} is longer than 8192 characters` : undefined;
}

/** The values of the declared headers, by lower-case name; nothing if there are none. */
export function pickHeaders(
  declared: string[] | undefined,
  read: (lowerCaseName: string) => string | null | undefined,
): Record<string, string> | undefined {
  let picked: Record<string, string> | undefined;
  for (const spelling of declared ?? []) {
    const name = spelling.toLowerCase();
    const value = read(name);
    if (typeof value !== "string") continue;
    picked ??= {};
    picked[name] = value;
  }
  return picked;
}
