import {
  baseUrlOf,
  domainsAt,
  httpDomains,
  mountedAgents,
  routesAt,
  schemeOf,
  serves,
  webhookPathOf,
} from "../../schema/http/domains.ts";
import { type HttpDomain, hostOf, type McpDomain } from "../../schema/http/policy.ts";
import { joinPaths, pollPathOf } from "../../schema/http/routes.ts";
import { allTools, mcpPathOf, needsAuth, toolsAt } from "../../schema/http/tools.ts";
import { pathShape } from "../../schema/route-pattern.ts";
import { serveAgent } from "./agents/endpoints.ts";
import { movedWebhooksPath, serveWebhook, webhookVariable } from "./agents/webhooks.ts";
import type { Endpoint, Serve } from "./exchange.ts";
import { Gate } from "./gate.ts";
import { withRequestId } from "./responses.ts";
import { RouteTable } from "./route-table.ts";
import type { Serving } from "./serving.ts";
import { serveVerb } from "./verb-endpoint.ts";

type Add = (method: string, path: string, serve: Serve, cors?: string[]) => void;

/** The route table of each host name, and under `*` that of all others. `everywhere` are POST routes for every host. */
export function sitesOf(serving: Serving, everywhere: Record<string, Serve>): Map<string, RouteTable<Endpoint>> {
  const { policy, allowOrigins } = serving;
  const [http, mcp] = [httpDomains(policy), policy.mcp ?? []];
  const hosts = new Set(["*", ...[...http, ...mcp].map(({ domain }) => hostOf(domain) ?? "*")]);
  const tableAt = (host: string): RouteTable<Endpoint> => {
    const table = new RouteTable<Endpoint>();
    const add: Add = (method, path, serve, cors = []) => {
      const label = `${method} ${path.replace(`{${webhookVariable}}`, "{token}")}`;
      table.add(method, path, { label, cors: [...cors, ...allowOrigins], serve });
    };
    for (const domain of domainsAt(http, host)) addHttp(add, domain, serving);
    for (const domain of domainsAt(mcp, host)) addMcp(add, domain, serving);
    for (const [path, serve] of Object.entries(everywhere)) add("POST", path, serve);
    return table;
  };
  return new Map([...hosts].map((host) => [host, tableAt(host)]));
}

function addHttp(add: Add, domain: HttpDomain, serving: Serving): void {
  const { modules, nodeUrl } = serving;
  const baseUrl = baseUrlOf(domain, nodeUrl);
  const gate = new Gate(domain, serving);
  const routes = routesAt(domain, modules);
  for (const route of routes) {
    const { method, path, cors } = route;
    const guarded = (serve: Serve): Serve => (route.auth ? gate.guard(serve, cors) : serve);
    if (route.kind === "verb") {
      add(method, path, guarded(serveVerb(route, serving)), cors);
    } else {
      const { invoke, poll } = serveAgent(route, baseUrl, serving);
      add(method, path, guarded(invoke), cors);
      add("GET", `${pollPathOf(route)}/{token}`, guarded(poll), cors);
    }
  }
  const origins = routes.flatMap(({ auth, cors }) => (auth ? cors : []));
  for (const { method, path, serve } of gate.loginRoutes(origins)) add(method, path, serve, origins);

  const hooks = mountedAgents(modules)
    .filter(({ module, agent }) => serves(domain, module, agent.name))
    .map(({ module, agent }) => ({
      owner: { module, name: agent.name },
      path: joinPaths(webhookPathOf(domain, agent), `/{${webhookVariable}}`),
    }));
  // A URL outlives the suffix that it was made with, so any of these paths may bring any agent's webhook.
  const all = hooks.map(({ owner }) => owner);
  for (const alike of Map.groupBy(hooks, ({ path }) => pathShape(path)).values()) {
    const owners = [...new Set([...alike.map(({ owner }) => owner), ...all])];
    for (const { path } of alike) add("POST", path, serveWebhook(owners, serving));
  }
  if (all.length > 0) add("POST", `${movedWebhooksPath}/{${webhookVariable}}`, serveWebhook(all, serving));

  for (const format of ["json", "yaml"] as const) {
    add(
      "GET",
      `/openapi.${format}`,
      lazily(async () => (await import("./openapi-endpoint.ts")).serveOpenApi(domain, format, serving)),
    );
  }
}

function addMcp(add: Add, domain: McpDomain, serving: Serving): void {
  const path = mcpPathOf(domain);
  const tools = toolsAt(domain, allTools(serving.modules, serving.index));
  const serve = lazily(async () => (await import("./mcp/server.ts")).serveMcp(domain, tools, serving));
  if (!needsAuth(domain, tools)) {
    add("POST", path, serve);
    return;
  }
  // RFC 9728: it tells a client where to get a token.
  const metadataPath = `/.well-known/oauth-protected-resource${path}`;
  const baseUrl = baseUrlOf(domain, serving.nodeUrl);
  add("POST", path, new Gate(domain, serving).guard(serve, [], `Bearer resource_metadata="${baseUrl}${metadataPath}"`));
  const issuer = schemeOf(domain, serving.policy)?.issuer;
  const metadata = { resource: baseUrl + path, authorization_servers: issuer ? [issuer] : [] };
  add("GET", metadataPath, ({ requestId }) => withRequestId(Response.json(metadata), requestId), ["*"]);
}

function lazily(load: () => Promise<Serve>): Serve {
  let loading: Promise<Serve> | undefined;
  return async (exchange) => {
    loading ??= load();
    return (await loading)(exchange);
  };
}
