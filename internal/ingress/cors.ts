/** Lets the page at `origin` read the response, if `allowed` covers it. */
export function addCorsHeaders(headers: Headers, origin: string | null, allowed: string[]): boolean {
  if (allowed.length === 0) return false;
  // Also when no origin is sent or allowed: a cache must not serve that answer to one that is.
  headers.append("vary", "Origin");
  if (origin === null) return false;
  const named = allowed.includes(origin);
  if (!named && !allowed.includes("*")) return false;
  headers.set("access-control-allow-origin", named ? origin : "*");
  if (named) headers.set("access-control-allow-credentials", "true");
  else headers.delete("access-control-allow-credentials");
  const exposed = [...headers.keys()].filter(
    (name) => !/^(access-control-|vary$|content-type$|set-cookie$)/.test(name),
  );
  headers.append("access-control-expose-headers", exposed.join(", "));
  return true;
}

/** The method that a preflight asks about, if the request is one. */
export function preflightMethod({ method, headers }: Request): string | undefined {
  if (method !== "OPTIONS" || !headers.has("origin")) return undefined;
  return headers.get("access-control-request-method") ?? undefined;
}

/** The 204 for a preflight, or nothing if its origin is not allowed. */
export function allowPreflight(
  request: Request,
  method: string,
  allowed: string[],
  requestId: string,
): Response | undefined {
  const headers = new Headers({ "ftl-request-id": requestId });
  if (!addCorsHeaders(headers, request.headers.get("origin"), allowed)) return undefined;
  const asked = request.headers.get("access-control-request-headers");
  if (asked) headers.set("access-control-allow-headers", asked);
  headers.set("access-control-allow-methods", method);
  headers.set("access-control-max-age", "600");
  headers.append("vary", "Access-Control-Request-Method, Access-Control-Request-Headers");
  return new Response(null, { status: 204, headers });
}
