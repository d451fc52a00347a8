import { type Agent, declsOf, type Module } from "../model.ts";
import type { TypeIndex } from "../type-index.ts";
import { type Domain, type HttpDomain, hostOf, isLocalHost, type RoutePolicy, type SecurityScheme } from "./policy.ts";
import { type HttpRoute, joinPaths, routesOf, webhookSuffixOf } from "./routes.ts";

/** All that decides what the ingress serves. */
export interface Api {
  realm: string;
  modules: Module[];
  index: TypeIndex;
  policy: RoutePolicy;
  /** The public URL of the ingress port. */
  nodeUrl: string;
}

/** With no list, everything is served on any host. */
export function httpDomains({ http }: RoutePolicy): HttpDomain[] {
  return http ?? [{ domain: "*" }];
}

/** The domains that name `host`, or if there are none those for any host. */
export function domainsAt<D extends Domain>(domains: D[], host: string): D[] {
  const named = domains.filter(({ domain }) => hostOf(domain) === host);
  return named.length > 0 ? named : domains.filter(({ domain }) => domain === "*");
}

/** Whether the domain serves a module's verbs or, given its name, one of its agents. */
export function serves({ modules, agents }: HttpDomain, module: string, agent?: string): boolean {
  if ((!modules && !agents) || modules?.includes(module)) return true;
  return agent !== undefined && agents?.some((name) => name === agent || name === `${module}.${agent}`) === true;
}

export function routesAt(domain: HttpDomain, modules: Module[]): HttpRoute[] {
  return modules
    .flatMap(routesOf)
    .filter((route) => serves(domain, route.module, route.kind === "agent" ? route.agent.name : undefined));
}

/** A domain that names no scheme takes the profile's, if it has only one. */
export function schemeNameOf(domain: Domain, { securitySchemes = {} }: RoutePolicy): string | undefined {
  const names = Object.keys(securitySchemes);
  return domain.securityScheme ?? (names.length === 1 ? names[0] : undefined);
}

export function schemeOf(domain: Domain, policy: RoutePolicy): SecurityScheme | undefined {
  const name = schemeNameOf(domain, policy);
  return Object.entries(policy.securitySchemes ?? {}).find(([key]) => key === name)?.[1];
}

/** The header that stands in for a token, where the profile allows that. */
export function testHeaderOf(domain: Domain, policy: RoutePolicy): string | undefined {
  return policy.securityOverrides ? domain.testSessionHeader : undefined;
}

/** The URL at which the public reaches a domain. `nodeUrl` is the ingress port's. It never ends in a slash. */
export function baseUrlOf({ domain }: Domain, nodeUrl: string): string {
  if (domain === "*") return nodeUrl.replace(/\/$/, "");
  if (domain.includes("://")) return new URL(domain).origin;
  const url = new URL(`https://${domain}`);
  if (!isLocalHost(url.hostname)) return url.origin;
  url.protocol = "http:";
  url.port ||= new URL(nodeUrl).port;
  return url.origin;
}

export function mountedAgents(modules: Module[]): { module: string; agent: Agent }[] {
  return modules.flatMap((module) =>
    declsOf(module, "agent").flatMap((agent) => (agent.mount === undefined ? [] : [{ module: module.name, agent }])),
  );
}

/** The pattern of the path of an agent's webhooks, up to the id. */
export function webhookPathOf({ webhookUrl = "/webhooks" }: HttpDomain, agent: Agent): string {
  return joinPaths(webhookUrl, webhookSuffixOf(agent));
}
