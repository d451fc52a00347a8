import { type Agent, type AgentMethod, declsOf, type Field, type Module, type Verb } from "../model.ts";
import type { TypeIndex } from "../type-index.ts";
import type { McpDomain } from "./policy.ts";
import { isPrincipal, isRequired } from "./values.ts";

/** A verb or an agent's method, as an MCP tool. */
export type Tool = {
  /** As a profile names it: `module.verb` or `module.Agent.method`. */
  key: string;
  /** As a client sees it. Many refuse a dot. */
  name: string;
  module: string;
  auth: boolean;
} & ({ kind: "verb"; verb: Verb } | { kind: "agent"; agent: Agent; member: AgentMethod });

export function allTools(modules: Module[], index: TypeIndex): Tool[] {
  return modules.flatMap((module) => {
    const named = (...parts: string[]): Pick<Tool, "key" | "name" | "module"> => {
      const key = [module.name, ...parts].join(".");
      return { key, name: key.replace(/[^\w-]/g, "_"), module: module.name };
    };
    const verbs = declsOf(module, "verb").map(
      (verb): Tool => ({ kind: "verb", ...named(verb.name), auth: verb.auth ?? false, verb }),
    );
    const methods = declsOf(module, "agent").flatMap((agent) =>
      agent.methods.map((member): Tool => {
        const guarded = member.endpoints?.some(({ auth }) => auth ?? agent.auth) ?? agent.auth;
        const auth = guarded || member.params.some(({ type }) => isPrincipal(type, index) && isRequired(type, index));
        return { kind: "agent", ...named(agent.name, member.name), auth, agent, member };
      }),
    );
    return [...verbs, ...methods];
  });
}

export function isChosen({ key }: Tool, choice: string): boolean {
  return key === choice || (choice.includes(".") && key.startsWith(`${choice}.`));
}

export function toolsAt({ tools }: McpDomain, all: Tool[]): Tool[] {
  return all.filter((tool) => tools.some((choice) => isChosen(tool, choice)));
}

/** Clients sign in when they connect, so one guarded tool guards them all. */
export function needsAuth(domain: McpDomain, tools: Tool[]): boolean {
  return domain.securityScheme !== undefined || tools.some(({ auth }) => auth);
}

export function mcpPathOf({ path = "/mcp" }: McpDomain): string {
  return path.replace(/\/$/, "");
}

/** The parameters that a caller supplies. */
export function callerParams({ params }: AgentMethod, index: TypeIndex): Field[] {
  return params.filter(({ type }) => !isPrincipal(type, index));
}
