import type { ContextHeaders } from "./model.ts";
import { quote } from "./names.ts";

/** These describe one HTTP message or connection, so copying them onto another would corrupt it. */
const transportHeaders =
  /^(?:connection|content-(?:encoding|length|type)|expect|host|keep-alive|te|trailer|transfer-encoding|upgrade|(?:connect|grpc|ftl)-.*)$/i;

const directiveKeys = { "request-headers": "requestHeaders", "response-headers": "responseHeaders" } as const;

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

/** Reads what follows `//ftl:callcontext`, and throws if it is malformed. It does not judge the names. */
export function parseContextDirective(text: string): ContextHeaders {
  const headers: ContextHeaders = {};
  let rest = text.trim();
  do {
    const [whole, word, list] = /^(request-headers|response-headers)\s*=\s*\[([^\]]*)\]\s*/.exec(rest) ?? [];
    if (whole === undefined || list === undefined) throw new Error(`expected a list of headers, got ${quote(rest)}`);
    const key = directiveKeys[word as keyof typeof directiveKeys];
    if (headers[key]) throw new Error(`${word} is given twice`);
    const items = list.split(",").map((item) => item.trim());
    headers[key] = items.filter((item) => item !== "").map((item) => item.replace(/^(["'])(.*)\1$/, "$2"));
    rest = rest.slice(whole.length);
  } while (rest !== "");
  return headers;
}

/** What follows `//ftl:callcontext`: empty if there are no headers. */
export function printContextDirective(headers: ContextHeaders): string {
  return Object.entries(directiveKeys)
    .flatMap(([word, key]) => (headers[key]?.length ? `${word}=[${headers[key].map(quote).join(", ")}]` : []))
    .join(" ");
}
