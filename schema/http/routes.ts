import type { Position } from "../diagnostic.ts";
import { type Agent, type AgentEndpoint, type AgentMethod, declsOf, type Module, type Verb } from "../model.ts";

interface RouteBase {
  module: string;
  method: string;
  /** The whole pattern, with no query. */
  path: string;
  /** `verb`, or `Agent.method`. */
  owner: string;
  /** Its place among the routes of its owner. */
  ordinal: number;
  cors: string[];
  auth: boolean;
  doc: string | undefined;
  pos: Position | undefined;
}

export interface VerbRoute extends RouteBase {
  kind: "verb";
  verb: Verb;
}

export interface AgentRoute extends RouteBase {
  kind: "agent";
  agent: Agent;
  member: AgentMethod;
  endpoint: AgentEndpoint;
}

export type HttpRoute = VerbRoute | AgentRoute;

/** Every route that a module declares. Their paths are not checked. */
export function routesOf(module: Module): HttpRoute[] {
  const verbRoutes = declsOf(module, "verb").flatMap((verb) =>
    (verb.ingress ?? []).map(({ method, path }, ordinal): VerbRoute => {
      const { name: owner, cors = [], auth = false, doc, pos } = verb;
      return { kind: "verb", module: module.name, method, path, owner, ordinal, cors, auth, doc, pos, verb };
    }),
  );
  const mounted = declsOf(module, "agent").filter(({ mount }) => mount !== undefined);
  return [...verbRoutes, ...mounted.flatMap((agent) => agentRoutes(module.name, agent))];
}

export function agentRoutes(module: string, agent: Agent): AgentRoute[] {
  return agent.methods.flatMap((member) =>
    (member.endpoints ?? []).map((endpoint, ordinal) => ({
      kind: "agent",
      module,
      method: endpoint.method,
      path: withAgentType(joinPaths(agent.mount ?? "/", splitQuery(endpoint.path).path), agent),
      owner: `${agent.name}.${member.name}`,
      ordinal,
      cors: [...new Set([...(agent.cors ?? []), ...(endpoint.cors ?? [])])],
      auth: endpoint.auth ?? agent.auth ?? false,
      doc: member.doc,
      pos: member.pos ?? agent.pos,
      agent,
      member,
      endpoint,
    })),
  );
}

/** The pattern of what stands between a domain's `webhookUrl` and the id of one of the agent's webhooks. */
export function webhookSuffixOf(agent: Agent): string {
  return withAgentType((agent.webhookSuffix ?? "{agent-type}").replace(/^\/?/, "/"), agent);
}

/** Where the result of a request with `Prefer: respond-async` is fetched, up to the invocation's id. */
export function pollPathOf({ module, owner, ordinal }: AgentRoute): string {
  return `/_invocations/${encodeURIComponent(`${module}.${owner}`)}/${ordinal}`;
}

export function withAgentType(path: string, { name }: Agent): string {
  const kebab = name
    .replace(/(\p{Lu}+)(\p{Lu}\p{Ll})/gu, "$1-$2")
    .replace(/([\p{Ll}\p{N}])(\p{Lu})/gu, "$1-$2")
    .replaceAll("_", "-")
    .toLowerCase();
  return path.replaceAll("{agent-type}", () => kebab);
}

export function joinPaths(...paths: string[]): string {
  return paths.map((path) => path.replace(/\/$/, "")).join("") || "/";
}

export function splitQuery(written: string): { path: string; query: string | undefined } {
  const at = written.indexOf("?");
  return at === -1 ? { path: written, query: undefined } : { path: written.slice(0, at), query: written.slice(at + 1) };
}
