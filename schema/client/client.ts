import { docComment } from "../doc-comment.ts";
import { operationOf } from "../http/operation.ts";
import type { HttpRoute } from "../http/routes.ts";
import { claimName } from "../named-types.ts";
import type { TypeIndex } from "../type-index.ts";
import { callFunction } from "./client-call.ts";
import { block, ClientTypes, propertyKey } from "./client-types.ts";
import { runtime } from "./runtime.ts";

/** One TypeScript file, with no imports, that calls the routes. */
export function generateClient(routes: HttpRoute[], index: TypeIndex): string {
  const types = new ClientTypes(index);
  const entry = (name: string, value: string, doc?: string): string =>
    `${docComment(doc)}${propertyKey(name)}: ${value},`;
  const functions = (siblings: HttpRoute[], taken: Set<string>): string[] => {
    const nameOf = (route: HttpRoute): string => (route.kind === "verb" ? route.verb : route.member).name;
    for (const route of siblings) taken.add(nameOf(route));
    return siblings.map((route) => {
      const name = route.ordinal === 0 ? nameOf(route) : claimName(nameOf(route), taken);
      const doc = [route.doc, `${route.method} ${route.path}`].filter(Boolean).join("\n\n");
      return entry(name, callFunction(operationOf(route, index), types, index), doc);
    });
  };

  const modules = [...Map.groupBy(routes, ({ module }) => module)].map(([module, own]) => {
    const byAgent = Map.groupBy(own, (route) => (route.kind === "agent" ? route.agent : undefined));
    const agentNames = new Set([...byAgent.keys()].flatMap((agent) => agent?.name ?? []));
    const members = [...byAgent].flatMap(([agent, group]) => {
      if (!agent) return functions(group, agentNames);
      const identity =
        agent.params.length > 0 ? `identity: ${block(agent.params.map((field) => types.member(field, false)))}` : "";
      return entry(agent.name, `(${identity}) => (${block(functions(group, new Set()))})`, agent.doc);
    });
    return entry(module, block(members));
  });

  const parts = [
    "// Made by `ftl schema generate client`. Run that again instead of editing this file.",
    `export function createClient(client: ClientOptions) ${block([`return ${block(modules)};`])}`,
    "export type Client = ReturnType<typeof createClient>;",
    ...types.declarations(),
    runtime,
  ];
  return `${parts.join("\n\n")}\n`;
}
