import { isHeaderName } from "../call-context.ts";
import type { Agent, AgentMethod, Field } from "../model.ts";
import { quote } from "../names.ts";
import { parseRoutePattern } from "../route-pattern.ts";
import { didYouMean } from "../suggest.ts";
import { printType } from "../text/print-type.ts";
import type { TypeIndex } from "../type-index.ts";
import { plainContent, type Reply, replyOf } from "./content.ts";
import { type AgentRoute, agentRoutes, splitQuery, webhookSuffixOf, withAgentType } from "./routes.ts";
import { callerParams } from "./tools.ts";
import { isPrincipal, isRequired, isScalar, isScalarOrList } from "./values.ts";

/** A value that travels as text, under `name`, and fills `field`. */
export interface Parameter {
  in: "path" | "query" | "header";
  name: string;
  field: Field;
}

interface RouteProblem {
  problem: string;
  hint?: string | undefined;
  method?: AgentMethod;
}

type Report = (problem: string, hint?: string) => void;

/** The server answers no others. */
const methods = `GET POST PUT DELETE PATCH HEAD OPTIONS CONNECT TRACE ACL BIND CHECKOUT COPY LINK LOCK M-SEARCH MERGE
  MKACTIVITY MKCALENDAR MKCOL MOVE NOTIFY PROPFIND PROPPATCH PURGE QUERY REBIND REPORT SEARCH SOURCE SUBSCRIBE UNBIND
  UNLINK UNLOCK UNSUBSCRIBE`.split(/\s+/);

/** Where each of an endpoint's arguments comes from. Those `leftOver` come from the body. */
export function bindEndpoint(
  { agent, member, endpoint }: AgentRoute,
  index: TypeIndex,
  report: Report = () => {},
): { parameters: Parameter[]; leftOver: Field[] } {
  const { path, query } = splitQuery(endpoint.path);
  const wanted: [Parameter["in"], name: string, parameter: string][] = [];
  for (const name of variablesOf(withAgentType(path, agent))) wanted.push(["path", name, name]);
  for (const pair of query?.split("&") ?? []) {
    const [, key, name] = /^([^={}#\s]+)=\{([^{}]+)\}$/.exec(pair) ?? [];
    if (key && name) wanted.push(["query", key, name]);
    else report(`${quote(pair)} is not a query variable`, "write key={parameter}");
  }
  for (const [header, name] of Object.entries(endpoint.headers ?? {})) {
    if (isHeaderName(header)) wanted.push(["header", header, name]);
    else report(`${quote(header)} is not a header name`);
  }

  const fields = callerParams(member, index);
  const leftOver = new Set(fields);
  const parameters: Parameter[] = [];
  for (const [place, name, target] of wanted) {
    const field = fields.find((candidate) => candidate.name === target);
    const source = place === "header" ? `the header ${name}` : `{${target}}`;
    if (!field) {
      const hint = didYouMean(target.slice(0, 64), namesOf(fields));
      report(`${source} matches no parameter of ${member.name}${place === "header" ? `: ${quote(target)}` : ""}`, hint);
    } else if (!leftOver.delete(field)) {
      report(`the parameter ${target} is bound twice`);
    } else if (parameters.some((other) => other.in === place && sameName(other, name))) {
      report(`the ${place === "query" ? "query key" : place} ${name} is bound twice`);
    } else if (!(place === "path" ? isScalar : isScalarOrList)(field.type, index)) {
      report(`${source} cannot fill ${target}, which is ${printType(field.type)}`, textHint);
    } else {
      parameters.push({ in: place, name, field });
    }
  }
  return { parameters, leftOver: [...leftOver] };
}

/** All that is wrong with an agent's mount, its webhook suffix and its endpoints. */
export function agentRouteProblems(agent: Agent, index: TypeIndex): RouteProblem[] {
  const problems: RouteProblem[] = [];
  const reporter =
    (place: string, method?: AgentMethod): Report =>
    (problem, hint) =>
      problems.push({ problem: `${place}: ${problem}`, hint, ...(method && { method }) });
  const mountHint = 'add one: @agent({ mount: "/path" })';
  if (agent.mount === undefined) {
    if (agent.webhookSuffix !== undefined) reporter(agent.name)("it has a webhookSuffix but no mount", mountHint);
    for (const method of agent.methods.filter(({ endpoints }) => endpoints?.length)) {
      reporter(`${agent.name}.${method.name}`, method)("it has an endpoint, but the agent has no mount", mountHint);
    }
  }
  const mounted =
    agent.mount !== undefined && checkMount(agent, withAgentType(agent.mount, agent), index, reporter(agent.name));
  for (const route of agentRoutes("", agent)) {
    const report = reporter(route.owner, route.member);
    const ownPath = splitQuery(route.endpoint.path).path;
    if (!parses(withAgentType(ownPath, agent), report)) continue;
    // The whole path would repeat a bad mount's problem at each endpoint.
    if (mounted) parses(route.path, report);
    checkEndpoint(route, index, report);
  }
  return problems;
}

const textHint = "text fills a string, number, boolean, Date or enum of values, and a query or a header also a list";

/** Says whether the mount is a path that another can follow. */
function checkMount(agent: Agent, mount: string, index: TypeIndex, report: Report): boolean {
  if (!parses(mount, report)) return false;
  const suffix = webhookSuffixOf(agent);
  const variables = variablesOf(mount);
  for (const name of variables) {
    const field = agent.params.find((param) => param.name === name);
    if (!field) {
      report(`{${name}} matches no parameter of the constructor`, didYouMean(name.slice(0, 64), namesOf(agent.params)));
    } else if (!isScalar(field.type, index)) {
      report(`{${name}} cannot fill ${name}, which is ${printType(field.type)}`, textHint);
    }
  }
  for (const { name } of agent.params.filter(({ name }) => !variables.includes(name))) {
    report(`the mount does not bind the constructor's parameter ${name}`, `add {${name}} to the mount`);
  }
  if (parses(suffix, report)) {
    if (suffix.includes("{*")) report("a webhookSuffix cannot have a catch-all");
    for (const name of variablesOf(suffix).filter((name) => !variables.includes(name))) {
      report(`{${name}} in the webhookSuffix is not a variable of the mount`);
    }
  }
  if (mount.includes("{*")) report("a mount cannot have a catch-all", "move it to an endpoint");
  return !mount.includes("{*");
}

function checkEndpoint(route: AgentRoute, index: TypeIndex, report: Report): void {
  const { method, member, endpoint } = route;
  if (!methods.includes(method)) {
    report(`${quote(method)} is not an HTTP method that FTL serves`, didYouMean(method.slice(0, 16), methods));
  }
  const { leftOver } = bindEndpoint(route, index, report);
  for (const { name, type } of leftOver) {
    if ((method === "GET" || method === "HEAD") && isRequired(type, index)) {
      report(`a ${method} has no body to fill ${name}`, `add {${name}} or ?${name}={${name}} to the path`);
    } else if (leftOver.length > 1 && plainContent(type, index).as === "binary") {
      report(`${name} is the whole body, so it leaves no room for others`, "bind them in the path, query or headers");
    }
  }
  for (const { name, type } of route.auth ? [] : member.params) {
    if (isPrincipal(type, index) && isRequired(type, index)) {
      report(`${name} is a Principal, but the endpoint has no auth`, "set auth: true, or make the parameter optional");
    }
  }
  const { errStatus } = endpoint;
  if (errStatus === undefined) return;
  if (!Number.isInteger(errStatus) || errStatus < 400 || errStatus > 599) {
    report(`errStatus is ${errStatus}, but must be from 400 to 599`);
  } else if (!isResult(replyOf(member.response, index))) {
    report("it has an errStatus but returns no Result");
  }
}

function isResult(reply: Reply): boolean {
  return (reply.kind === "optional" ? reply.present : reply).kind === "result";
}

function parses(path: string, report: Report): boolean {
  try {
    parseRoutePattern(path);
    return true;
  } catch (error) {
    report((error as Error).message);
    return false;
  }
}

export function variablesOf(path: string): string[] {
  return parseRoutePattern(path).flatMap((segment) => (segment.kind === "literal" ? [] : [segment.name]));
}

function sameName(parameter: Parameter, name: string): boolean {
  return parameter.in === "header" ? parameter.name.toLowerCase() === name.toLowerCase() : parameter.name === name;
}

function namesOf(fields: Field[]): string[] {
  return fields.map(({ name }) => name);
}
