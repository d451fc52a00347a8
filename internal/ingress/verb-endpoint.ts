import { builtinArgs } from "../../schema/builtin.ts";
import { plainContent } from "../../schema/http/content.ts";
import type { VerbRoute } from "../../schema/http/routes.ts";
import type { HttpParts } from "../router/call.ts";
import { admittedType } from "./body-budget.ts";
import { type Exchange, envelopeOf, type Serve } from "./exchange.ts";
import { outcomeResponse } from "./responses.ts";
import type { Serving } from "./serving.ts";

/** Longer than the idle timeout of common load balancers, so that they close a connection first. */
export const idleTimeoutSeconds = 120;

/** Passes the body on as bytes. The runner does the binding. */
export function serveVerb({ module, verb }: VerbRoute, { index, invoke, bodies, hold, log }: Serving): Serve {
  const ref = { module, name: verb.name };
  const [rawBody] = builtinArgs(index.unalias(verb.request), "HttpRequest") ?? [];
  const content = plainContent(rawBody ?? verb.request, index);
  const slow = (verb.timeoutMs ?? 0) >= idleTimeoutSeconds * 900;
  const declared = verb.requestHeaders?.map((name) => name.toLowerCase());

  const partsOf = ({ request, method, path, params, query }: Exchange, body: Uint8Array): HttpParts => {
    const http: HttpParts = { method, params, query };
    if (rawBody) {
      http.path = path;
      http.headers = Object.fromEntries([...request.headers].map(([name, value]) => [name, [value]]));
    }
    if (content.as === "binary") {
      http.contentType = admittedType(request, body, content, index);
    } else if (body.length > 0) {
      const type = request.headers.get("content-type");
      if (type !== null && type !== "application/json") http.contentType = type;
    }
    return http;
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
