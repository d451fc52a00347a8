import { agentRouteProblems } from "../http/agent-binding.ts";
import { isPrincipal } from "../http/values.ts";
import { type Agent, type AgentMethod, declsOf, type Field } from "../model.ts";
import { isIdentifier, quote } from "../names.ts";
import { checkNoPrincipal, checkOrigins } from "./ingress.ts";
import { repeats, type Scope } from "./scope.ts";

export function checkAgents(scope: Scope): void {
  for (const agent of declsOf(scope.module, "agent")) {
    const { name, pos, methods } = agent;
    if (agent.visibility === "realm") {
      scope.report(pos, `agent ${name} cannot be exported to other realms`, "let an export:realm verb call it");
    }
    checkParameters(scope, agent, agent.params);
    for (const [method] of repeats(methods, (method) => method.name)) {
      scope.report(method.pos ?? pos, `${name} has two methods named ${method.name}`);
    }
    for (const method of methods) checkMethod(scope, agent, method);
    checkMount(scope, agent);
    scope.whereResolved(() => {
      for (const param of agent.params.filter(({ type }) => isPrincipal(type, scope.index))) {
        const message = `${param.name} is a Principal, which cannot be part of the identity of ${name}`;
        scope.report(param.pos ?? pos, message, "take it as a parameter of each method");
      }
      for (const { problem, hint, method } of agentRouteProblems(agent, scope.index)) {
        scope.report(method?.pos ?? pos, problem, hint);
      }
    });
  }
}

function checkMount(scope: Scope, agent: Agent): void {
  checkOrigins(scope, agent, agent.cors);
  if (agent.mount !== undefined) return;
  const hint = 'add one: @agent({ mount: "/path" })';
  if (agent.cors || agent.auth) {
    scope.report(agent.pos, `${agent.name} has ${agent.auth ? "auth" : "CORS origins"} but no mount`, hint);
  }
  for (const { name, pos } of agent.methods.filter(({ webhooks }) => webhooks)) {
    scope.report(pos ?? agent.pos, `${agent.name}.${name} creates a webhook, but the agent has no mount`, hint);
  }
}

function checkMethod(scope: Scope, agent: Agent, method: AgentMethod): void {
  const owner = { name: `${agent.name}.${method.name}`, pos: method.pos ?? agent.pos };
  // A client with a `then` would be taken for a promise.
  if (!isIdentifier(method.name) || ["then", "constructor", "__proto__"].includes(method.name)) {
    scope.report(owner.pos, `${quote(method.name)} cannot be the name of a method of ${agent.name}`);
  }
  if (method.webhooks && (method.readOnly || agent.phantom)) {
    const what = method.readOnly ? "a read-only method" : "a phantom agent";
    scope.report(owner.pos, `${owner.name} creates a webhook, but ${what} has no journal to wait on`);
  }
  checkParameters(scope, owner, method.params);
  for (const { cors } of method.endpoints ?? []) checkOrigins(scope, owner, cors);
  scope.whereResolved(() => {
    const sent = method.endpoints ? method.params.filter(({ type }) => !isPrincipal(type, scope.index)) : [];
    for (const { type } of sent) checkNoPrincipal(scope, owner, type);
  });
}

function checkParameters(scope: Scope, owner: Pick<Agent, "name" | "pos">, params: Field[]): void {
  for (const [{ name, pos }] of repeats(params, (param) => param.name)) {
    scope.report(pos ?? owner.pos, `${owner.name} has two parameters named ${name}`);
  }
  for (const { name, pos } of params.filter((param) => !isIdentifier(param.name))) {
    scope.report(pos ?? owner.pos, `${quote(name)} is not a valid name for a parameter of ${owner.name}`);
  }
}
