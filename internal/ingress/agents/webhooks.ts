import { readJson } from "../../../schema/codec/json-text.ts";
import { FtlError } from "../../../schema/errors.ts";
import { webhookPathOf } from "../../../schema/http/domains.ts";
import type { HttpDomain } from "../../../schema/http/policy.ts";
import type { Agent, Ref } from "../../../schema/model.ts";
import { parseRoutePattern } from "../../../schema/route-pattern.ts";
import { withoutCredentials } from "../../sdk/envelope.ts";
import { Refusal, type Serve } from "../exchange.ts";
import type { Serving } from "../serving.ts";

/** No parameter can have this name, so it cannot clash with one in a suffix. */
export const webhookVariable = "webhook-token";

/** Takes the webhooks whose paths a deploy has since changed. No route of a user can lie under it. */
export const movedWebhooksPath = "/_invocations/webhooks";

/** Where a path that matches no route is served, if it ends as a webhook's does. */
export function movedWebhookPath(path: string): string | undefined {
  const id = /\/[\w-]{32}$/.exec(path)?.[0];
  return id && movedWebhooksPath + id;
}

/** `owners` are the agents to ask, the likeliest first. */
export function serveWebhook(owners: Ref[], { agents, bodies }: Serving): Serve {
  return (exchange) =>
    bodies.use(exchange, async (body) => {
      const headers = withoutCredentials({ headers: Object.fromEntries(exchange.request.headers) })?.headers ?? {};
      for (const owner of owners) {
        const delivery = await agents.deliver(owner, exchange.params?.[webhookVariable] ?? "", body, headers);
        if (delivery === "gone") throw new Refusal(410, "failed_precondition", "this webhook is closed");
        if (delivery === "accepted") {
          return new Response(null, { status: 204, headers: { "ftl-request-id": exchange.requestId } });
        }
      }
      throw new FtlError("not_found", "there is no such webhook");
    });
}

/** `identity` is the JSON array of the constructor's arguments. */
export function webhookPath(domain: HttpDomain, agent: Agent, identity: string, id: string): string {
  const values = readJson(identity, true) as unknown[];
  const segments = parseRoutePattern(webhookPathOf(domain, agent)).map((segment) => {
    if (segment.kind === "literal") return segment.text;
    const text = String(values[agent.params.findIndex(({ name }) => name === segment.name)] ?? "");
    // Clients would drop these from a path. Only the id finds the webhook.
    return /^\.{0,2}$/.test(text) ? "-" : text.toWellFormed();
  });
  return `/${[...segments, id].map(encodeURIComponent).join("/")}`;
}
