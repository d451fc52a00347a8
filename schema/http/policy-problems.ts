import { builtinArgs } from "../builtin.ts";
import { declsOf, type Module } from "../model.ts";
import { pathShape } from "../route-pattern.ts";
import { didYouMean } from "../suggest.ts";
import { TypeIndex } from "../type-index.ts";
import {
  domainsAt,
  httpDomains,
  mountedAgents,
  routesAt,
  schemeNameOf,
  schemeOf,
  serves,
  testHeaderOf,
  webhookPathOf,
} from "./domains.ts";
import { type Domain, type HttpDomain, hostOf, isSafeUrl, type McpDomain, type RoutePolicy } from "./policy.ts";
import { allTools, callerParams, isChosen, mcpPathOf, needsAuth, type Tool, toolsAt } from "./tools.ts";
import { holdsPrincipal } from "./values.ts";

/** Why the profile's domains and schemes cannot serve these modules. */
export function routeProblems(modules: Module[], policy: RoutePolicy): string[] {
  const { mcp = [] } = policy;
  const http = httpDomains(policy);
  const places = [
    ...http.map(({ domain }) => `the http domain ${hostOf(domain)}`),
    ...mcp.map((domain) => `the mcp domain ${hostOf(domain.domain)} with the path ${mcpPathOf(domain)}`),
  ];
  const at = (kind: string, { domain }: Domain, problems: Iterable<string>): string[] =>
    [...problems].map((problem) =>
      kind === "http" && !policy.http ? problem : `the ${kind} domain ${domain}: ${problem}`,
    );
  return [
    ...schemeProblems(policy),
    ...repeated(places).map((place) => `${place} is listed twice`),
    ...http.flatMap((domain) => at("http", domain, httpProblems(domain, modules, policy))),
    ...mcp.flatMap((domain) => at("mcp", domain, mcpProblems(domain, modules, policy))),
  ];
}

function* schemeProblems({ securitySchemes = {} }: RoutePolicy): Generator<string> {
  for (const [name, { issuer, audience, clientId, clientSecretName }] of Object.entries(securitySchemes)) {
    const scheme = `the security scheme ${name}`;
    if (!isSafeUrl(issuer)) yield `${scheme}: its issuer must be an https URL, unless it is on loopback`;
    if (!audience && !clientId)
      yield `${scheme} admits nobody: give it an audience for tokens, or a clientId for browsers`;
    if (clientSecretName && !clientId) yield `${scheme} has a clientSecretName but no clientId`;
  }
}

function* httpProblems(domain: HttpDomain, modules: Module[], policy: RoutePolicy): Generator<string> {
  const moduleNames = modules.map(({ name }) => name);
  const agentNames = modules.flatMap((module) => declsOf(module, "agent").map(({ name }) => `${module.name}.${name}`));
  for (const name of domain.modules ?? []) if (!moduleNames.includes(name)) yield unknown("module", name, moduleNames);
  for (const name of domain.agents ?? []) {
    const found = agentNames.filter((key) => key === name || key.endsWith(`.${name}`));
    if (found.length === 0) yield unknown("agent", name, agentNames);
    if (found.length > 1) yield `${name} could be ${found.join(" or ")}`;
  }

  const routes = routesAt(domain, modules);
  const guarded = routes.filter(({ auth }) => auth).map(({ module, owner }) => `${module}.${owner}`);
  yield* authProblems(domain, policy, [...new Set(guarded)]);
  for (const { module, agent } of mountedAgents(modules)) {
    const shape = pathShape(`${webhookPathOf(domain, agent)}/{webhook-id}`);
    const clash = routes.find(({ method, path }) => method === "POST" && pathShape(path) === shape);
    if (clash && serves(domain, module, agent.name)) {
      yield `POST ${clash.path} of ${clash.module}.${clash.owner} has the same shape as the webhooks of ${module}.${agent.name}`;
    }
  }
}

function* mcpProblems(domain: McpDomain, modules: Module[], policy: RoutePolicy): Generator<string> {
  const index = new TypeIndex(modules);
  const all = allTools(modules, index);
  const keys = all.map(({ key }) => key);
  for (const choice of domain.tools) {
    if (!all.some((tool) => isChosen(tool, choice))) yield unknown("verb, agent or method", choice, keys);
  }
  const tools = toolsAt(domain, all);
  for (const name of repeated(tools.map(({ name }) => name))) yield `two tools would be named ${name}`;
  for (const tool of tools) yield* toolProblems(tool, index);
  const guarded = tools.filter(({ auth }) => auth).map(({ key }) => key);
  yield* authProblems(domain, policy, guarded);
  const scheme = schemeOf(domain, policy);
  if (needsAuth(domain, tools) && scheme && !scheme.audience)
    yield "its clients send tokens, so its scheme needs an audience";

  const path = mcpPathOf(domain);
  const http = httpDomains(policy);
  const shared = domain.domain === "*" ? http : domainsAt(http, hostOf(domain.domain) ?? "");
  const clash = shared.flatMap((other) => routesAt(other, modules)).find((route) => pathShape(route.path) === path);
  if (clash) yield `${clash.module}.${clash.owner} has the path ${path} too; give the domain another path`;
}

function* toolProblems(tool: Tool, index: TypeIndex): Generator<string> {
  const sent =
    tool.kind === "verb" ? [{ type: tool.verb.request }] : [...tool.agent.params, ...callerParams(tool.member, index)];
  if (sent.some(({ type }) => holdsPrincipal(type, index))) {
    yield `${tool.key} would take a Principal from the client, unverified; call principal() instead`;
  }
  if (tool.kind === "verb") {
    if (builtinArgs(index.unalias(tool.verb.request), "HttpRequest")) {
      yield `${tool.key} takes an HttpRequest, so it cannot be a tool`;
    }
    return;
  }
  for (const name of repeated([...tool.agent.params, ...callerParams(tool.member, index)].map(({ name }) => name))) {
    yield `${tool.key} and its agent's constructor both have a parameter ${name}; rename one`;
  }
}

function* authProblems(domain: Domain, policy: RoutePolicy, guarded: string[]): Generator<string> {
  const known = Object.keys(policy.securitySchemes ?? {});
  const name = schemeNameOf(domain, policy);
  if (domain.testSessionHeader !== undefined && !policy.securityOverrides) {
    yield "testSessionHeader lets anybody be anybody, so the profile must set deployment.securityOverrides";
  }
  if (name !== undefined && !known.includes(name)) yield unknown("security scheme", name, known);
  if (name === undefined && guarded.length > 0 && testHeaderOf(domain, policy) === undefined) {
    const advice =
      known.length === 0
        ? "add one to the profile's securitySchemes"
        : `set a domain's securityScheme to ${known.join(" or ")}`;
    yield `${guarded.join(", ")} ${guarded.length === 1 ? "needs" : "need"} auth, but there is no security scheme; ${advice}`;
  }
}

function unknown(what: string, name: string, known: string[]): string {
  const hint = didYouMean(name.slice(0, 128), known);
  return `there is no ${what} ${name}${hint ? `; ${hint}` : ""}`;
}

function repeated(names: string[]): string[] {
  return [...new Set(names.filter((name, at) => names.indexOf(name) !== at))];
}
