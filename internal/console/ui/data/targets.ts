import { operationOf } from "../../../../schema/http/operation.ts";
import { type HttpRoute, routesOf } from "../../../../schema/http/routes.ts";
import { callerParams } from "../../../../schema/http/tools.ts";
import { isRequired } from "../../../../schema/http/values.ts";
import { type Agent, type AgentMethod, declsOf, type Module, type Verb } from "../../../../schema/model.ts";
import type { TypeIndex } from "../../../../schema/type-index.ts";
import { Sampler } from "./sample.ts";

/** Something that the console can call. Its `id` is also how the timeline names it. */
export type Target = { id: string; module: string; doc: string | undefined } & (
  | { kind: "verb"; verb: Verb }
  | { kind: "route"; route: HttpRoute }
  | { kind: "agent"; agent: Agent; method: AgentMethod }
);

/** A request as the user edits it. `address` is a route's path or an agent's key. */
export interface Draft {
  address: string;
  headers: string;
  body: string;
}

export function targetsOf(module: Module): Target[] {
  const base = (name: string, doc: string | undefined) => ({ id: `${module.name}.${name}`, module: module.name, doc });
  return [
    ...routesOf(module).map((route): Target => {
      return { kind: "route", id: `${route.method} ${route.path}`, module: module.name, doc: route.doc, route };
    }),
    ...declsOf(module, "verb").map((verb): Target => ({ kind: "verb", ...base(verb.name, verb.doc), verb })),
    ...declsOf(module, "agent").flatMap((agent) =>
      agent.methods.map((method): Target => {
        return { kind: "agent", ...base(`${agent.name}.${method.name}`, method.doc), agent, method };
      }),
    ),
  ];
}

export function draftFor(target: Target, index: TypeIndex): Draft {
  if (target.kind === "route") return routeDraft(target.route, index);
  const sampler = new Sampler(index, { http: false });
  if (target.kind === "verb") return { address: "", headers: "", body: indented(sampler.value(target.verb.request)) };
  return {
    address: JSON.stringify(Object.values(sampler.fields(target.agent.params))),
    headers: "",
    body: indented(sampler.fields(callerParams(target.method, index))),
  };
}

function routeDraft(route: HttpRoute, index: TypeIndex): Draft {
  const { identity, parameters, nestedQuery, body } = operationOf(route, index);
  const sampler = new Sampler(index, { http: true });
  const wanted = [...identity, ...parameters].filter(
    ({ in: place, field }) => place === "path" || isRequired(field.type, index),
  );
  const valuesIn = (place: string): [string, string][] =>
    wanted
      .filter((one) => one.in === place)
      .map(({ name, field }) => [name, String(sampler.value(field.type, field.name))]);

  const variables = new Map(valuesIn("path"));
  const path = route.path.replace(/\{\*?([^}]+)\}/g, (_, name: string) =>
    encodeURIComponent(variables.get(name) ?? name),
  );
  const inQuery = [...wanted.filter((one) => one.in === "query").map(({ field }) => field), ...nestedQuery];
  const query = nestedQuery.some(({ type }) => isRequired(type, index))
    ? `@json=${JSON.stringify(sampler.fields(inQuery))}`
    : String(new URLSearchParams(valuesIn("query")));

  const headers = valuesIn("header");
  if (route.auth) headers.push(["Authorization", "Bearer "]);
  let text = "";
  if (body.as === "fields" || body.as === "json") {
    text = indented(body.as === "fields" ? sampler.fields(body.fields) : sampler.value(body.type));
    headers.push(["Content-Type", "application/json"]);
  } else if (body.as !== "none") {
    text = body.as === "text" ? String(sampler.value(body.type)) : "bytes";
    headers.push(["Content-Type", (body.as === "binary" && body.mimeTypes[0]) || "text/plain"]);
  }
  return {
    address: query ? `${path}?${query}` : path,
    headers: headers.map((pair) => pair.join(": ")).join("\n"),
    body: text,
  };
}

function indented(value: unknown): string {
  return JSON.stringify(value, null, 2);
}
