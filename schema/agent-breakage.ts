import { bindEndpoint } from "./http/agent-binding.ts";
import { type AgentRoute, agentRoutes } from "./http/routes.ts";
import { isPrincipal, isRequired } from "./http/values.ts";
import { type Agent, type AgentMethod, type Module, refKey, type Type } from "./model.ts";
import { type ReadableOptions, readable } from "./readable.ts";
import { pathShape } from "./route-pattern.ts";
import type { TypeIndex } from "./type-index.ts";
import { callablesOf } from "./walk.ts";

interface Version {
  decl: Agent;
  index: TypeIndex;
}

/** What a caller sends and gets back. `inputs` go by the names that they travel under. */
interface Exchange {
  inputs: Map<string, { name: string; type: Type }>;
  response: Type;
  index: TypeIndex;
}

/** How a new version of an agent loses its stored instances, or fails other modules and HTTP clients. */
export function agentBreakages(old: Version, current: Version): string[] {
  const found = identityBreakages(old, current);
  for (const was of old.decl.visibility === "private" ? [] : old.decl.methods) {
    const is = current.decl.methods.find(({ name }) => name === was.name);
    found.push(...(is ? misfits(was.name, call(was, old), call(is, current)) : [`method ${was.name} is gone`]));
  }
  const routes = agentRoutes("", current.decl);
  for (const was of agentRoutes("", old.decl)) {
    const is = routes.find(({ method, path }) => method === was.method && pathShape(path) === pathShape(was.path));
    if (is) found.push(...misfits(was.member.name, request(was, old), request(is, current), true));
  }
  return [...new Set(found)];
}

/** `imports` without the agents' methods that `user` never calls, which may change or go without breaking it. */
export function withCalledMethods(imports: Module[], user: Module): Module[] {
  const calls = new Set(user.decls.flatMap(callablesOf).flatMap(({ calls = [] }) => calls.map(refKey)));
  return imports.map((module) => {
    const decls = module.decls.map((decl) => {
      if (decl.kind !== "agent") return decl;
      return { ...decl, methods: decl.methods.filter(({ name }) => calls.has(`${module.name}.${decl.name}.${name}`)) };
    });
    return { ...module, decls };
  });
}

/** An instance is stored under the list of its constructor's arguments. */
function identityBreakages(old: Version, current: Version): string[] {
  const [was, is] = [old.decl.params, current.decl.params];
  if (old.decl.phantom && old.decl.visibility === "private") return [];
  const reasons =
    was.length === is.length
      ? is.flatMap(({ name, type }, at) =>
          readable({ ...old, type: was[at]?.type ?? type }, { ...current, type }, { path: name }),
        )
      : [`it had ${was.length} parameter${was.length === 1 ? "" : "s"} and has ${is.length}`];
  if (current.decl.phantom && !old.decl.phantom) reasons.push("it is now a phantom");
  return reasons.map((reason) => `existing instances are out of reach: ${reason}`);
}

function call({ params, response }: AgentMethod, { index }: Version): Exchange {
  const sent = params.filter(({ type }) => !isPrincipal(type, index));
  return { inputs: new Map(sent.map((param) => [param.name, param])), response, index };
}

function request(route: AgentRoute, { index }: Version): Exchange {
  const { parameters, leftOver } = bindEndpoint(route, index);
  const inputs: Exchange["inputs"] = new Map(leftOver.map((field) => [field.name, field]));
  for (const [at, { in: place, name, field }] of parameters.entries()) {
    inputs.set(`${place} ${{ path: at, query: name, header: name.toLowerCase() }[place]}`, field);
  }
  return { inputs, response: route.member.response, index };
}

function misfits(method: string, old: Exchange, current: Exchange, overHttp = false): string[] {
  const options = (path: string, part: "request" | "response"): ReadableOptions => ({
    path: `${method}.${path}`,
    http: overHttp ? part : undefined,
  });
  const refused = [...current.inputs].flatMap(([key, { name, type }]) => {
    const sent = old.inputs.get(key);
    if (sent) return readable({ ...old, type: sent.type }, { ...current, type }, options(name, "request"));
    return isRequired(type, current.index) ? [`${method}.${name}: is required, but not written`] : [];
  });
  const unread = readable(
    { ...current, type: current.response },
    { ...old, type: old.response },
    options("response", "response"),
  );
  return [
    ...refused.map((reason) => `existing callers are refused: ${reason}`),
    ...unread.map((reason) => `existing callers cannot read the answer: ${reason}`),
  ];
}
