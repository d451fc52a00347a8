import { Codecs } from "../../../schema/codec/codecs.ts";
import { FtlError } from "../../../schema/errors.ts";
import { operationOf } from "../../../schema/http/operation.ts";
import { type AgentRoute, pollPathOf } from "../../../schema/http/routes.ts";
import { messageOf } from "../../base/failure.ts";
import type { Outcome } from "../../router/call.ts";
import { replyWriter } from "../../runner/http/write-response.ts";
import { utf8 } from "../../runner/utf8.ts";
import type { AgentRequest } from "../agent-gateway.ts";
import { envelopeOf, type Serve } from "../exchange.ts";
import { outcomeResponse, writtenResponse } from "../responses.ts";
import type { Serving } from "../serving.ts";
import { type ArgumentBinder, argumentBinder } from "./bind-arguments.ts";
import { idempotencyKeyOf, identityOf } from "./idempotency.ts";

interface Wire {
  bind: ArgumentBinder;
  respond(outcome: Outcome, requestId: string): Response;
}

/** An agent's endpoint, and the route that gives its result to a client who chose not to wait. */
export function serveAgent(route: AgentRoute, baseUrl: string, serving: Serving): { invoke: Serve; poll: Serve } {
  const { agents, bodies, hold } = serving;
  const agent = { module: route.module, name: route.agent.name };
  const method = route.member.name;
  let wire: Wire | undefined;

  const pending = (id: string, requestId: string, headers: Record<string, string>): Response => {
    const url = `${baseUrl}${pollPathOf(route)}/${encodeURIComponent(id)}`;
    const all = { ...headers, location: url, "cache-control": "no-store", "ftl-request-id": requestId };
    return Response.json({ id, url }, { status: 202, headers: all });
  };

  return {
    invoke: (exchange) =>
      bodies.use(exchange, async (body) => {
        wire ??= wireOf(route, serving);
        const { request, requestId } = exchange;
        const { identity, args } = wire.bind(exchange, body);
        const envelope = envelopeOf(exchange, route.agent.requestHeaders, true);
        const call: AgentRequest = {
          agent,
          method,
          identity,
          args,
          requestId,
          envelope,
          idempotencyKey: idempotencyKeyOf(exchange, method),
        };
        if (/(^|,)\s*respond-async\s*($|[,;])/i.test(request.headers.get("prefer") ?? "")) {
          return pending(await agents.start(call), requestId, { "preference-applied": "respond-async" });
        }
        hold(request);
        call.callerGone = () => request.signal.aborted;
        return wire.respond(await agents.call(call), requestId);
      }),

    async poll({ params, principal, requestId }) {
      wire ??= wireOf(route, serving);
      const id = params?.token ?? "";
      const found = await agents.poll(agent, method, id);
      if (!found || identityOf(found.principal) !== identityOf(principal)) {
        throw new FtlError("not_found", "there is no such invocation");
      }
      return found.outcome ? wire.respond(found.outcome, requestId) : pending(id, requestId, { "retry-after": "1" });
    },
  };
}

function wireOf(route: AgentRoute, serving: Serving): Wire {
  const operation = operationOf(route, serving.index);
  const codecs = new Codecs(serving.index);
  const result = codecs.for(route.member.response);
  const write = replyWriter(operation.reply, codecs);
  return {
    bind: argumentBinder(route, operation, serving),
    respond(outcome, requestId) {
      if (!outcome.ok) return outcomeResponse(outcome, requestId);
      try {
        return writtenResponse(
          write(result.parse(utf8(outcome.body, "response"), "response")),
          requestId,
          outcome.headers,
        );
      } catch (cause) {
        // Not the client's fault, whatever code the codec gives it.
        throw new Error(`${route.module}.${route.owner}: ${messageOf(cause)}`, { cause });
      }
    },
  };
}
