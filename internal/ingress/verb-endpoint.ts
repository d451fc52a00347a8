import { builtinArgs } from "../../schema/builtin.ts";
import { plainContent } from "../../schema/http/content.ts";
import { operationOf } from "../../schema/http/operation.ts";
import type { VerbRoute } from "../../schema/http/routes.ts";
import { mayHoldFields } from "../../schema/http/upload.ts";
import type { HttpParts } from "../router/call.ts";
import { admittedType } from "./body-budget.ts";
import { type Exchange, envelopeOf, type Serve } from "./exchange.ts";
import { outcomeResponse } from "./responses.ts";
import type { Serving } from "./serving.ts";

/** Longer than the idle timeout of common load balancers, so that they close a connection first. */
export const idleTimeoutSeconds = 120;

/** Passes the body on as bytes. The runner does the binding. */
export function serveVerb(route: VerbRoute, { index, invoke, bodies, hold, log }: Serving): Serve {
  const { module, verb, method: routeMethod } = route;
  const { upload } = operationOf(route, index);
  const ref = { module, name: verb.name };
  const [rawBody] = builtinArgs(index.unalias(verb.request), "HttpRequest") ?? [];
  const content = plainContent(rawBody ?? verb.request, index);
  const slow = (verb.timeoutMs ?? 0) >= idleTimeoutSeconds * 900;
  const declared = verb.requestHeaders?.map((name) => name.toLowerCase());

  const typeOf = (request: Request, body: Uint8Array): string | undefined => {
    if (content.as === "binary") return admittedType(request, body, content, index);
    if (upload && !mayHoldFields(body, request.headers.get("content-type"), upload, index))
      return admittedType(request, body, upload, index);
    const type = body.length > 0 ? request.headers.get("content-type") : null;
    return type === null || type === "application/json" ? undefined : type;
  };
  // One object for all requests that have nothing more to say, since a trace with bodies holds on to it.
  const bare: HttpParts = { method: routeMethod };
  const partsOf = ({ request, method, path, params, query }: Exchange, body: Uint8Array): HttpParts => {
    const contentType = typeOf(request, body);
    if (rawBody) return { method, params, query, contentType, path, headers: listsOf(request.headers) };
    const isBare = method === routeMethod && !params && query === undefined && contentType === undefined;
    return isBare ? bare : { method, params, query, contentType };
  };

  return (exchange) =>
    bodies.use(exchange, async (body) => {
      const { requestId, span } = exchange;
      if (slow) hold(exchange.request);
      const envelope = envelopeOf(exchange, declared, span?.inherited === true);
      const outcome = await invoke({ verb: ref, body, requestId, envelope, http: partsOf(exchange, body) });
      if (!outcome.ok && outcome.error.cause === "crash") {
        log({ level: "error", source: module, requestId, message: outcome.error.message });
      }
      return outcomeResponse(outcome, requestId);
    });
}

/** Bun joins the lines of a header that came twice. It lists those of `Set-Cookie` apart, but `get` joins them too. */
function listsOf(headers: Headers): Record<string, string[]> {
  return Object.fromEntries([...headers.keys()].map((name) => [name, [headers.get(name) as string]]));
}
