import type { ContextHeaders } from "./model.ts";
import { quote } from "./names.ts";

/** These describe one HTTP message or connection, so copying them onto another would corrupt it. */
const transportHeaders =
  /^(?:connection|content-(?:encoding|length|type)|expect|host|keep-alive|te|trailer|transfer-encoding|upgrade|(?:connect|grpc|ftl)-.*)$/i;

export function isHeaderName(name: string): boolean {
  return /^[\w!#$%&'*+.^`|~-]{1,128}$/.test(name);
}

/** Why the call context cannot carry a header of this name, if it cannot. */
export function contextHeaderProblem(name: string): string | undefined {
  if (!isHeaderName(name)) return `${quote(name.slice(0, 200))} is not a header name`;
  return transportHeaders.test(name) ? `the header ${name} is set by FTL and cannot be propagated` : undefined;
}

/** The headers of all the levels, sorted. Names match in any case, and the first spelling is kept. */
export function uniteHeaders(...levels: ContextHeaders[]): ContextHeaders {
  const united: ContextHeaders = {};
  for (const key of ["requestHeaders", "responseHeaders"] as const) {
    const names = levels.flatMap((level) => level[key] ?? []);
    const spellings = new Map(names.toReversed().map((name) => [name.toLowerCase(), name]));
    if (names.length > 0) united[key] = [...spellings].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, name]) => name);
  }
  return united;
}
