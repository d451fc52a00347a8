import { builtinArgs } from "../builtin.ts";
import type { Field, Type } from "../model.ts";
import type { TypeIndex } from "../type-index.ts";
import { bindEndpoint, type Parameter, variablesOf } from "./agent-binding.ts";
import { type Content, plainContent, queryMethods, type Reply, rawContent, replyOf } from "./content.ts";
import type { AgentRoute, HttpRoute, VerbRoute } from "./routes.ts";
import { type Upload, uploadOf } from "./upload.ts";
import { clientRequest, isScalarOrList, presentShape } from "./values.ts";

/** A body that is one value, or a JSON object of what the parameters leave over. */
export type RequestBody = (Content & { field?: Field }) | { as: "fields"; fields: Field[] };

/** How a route's request and response travel. Routing, binding, OpenAPI and clients all follow it. */
export interface Operation {
  route: HttpRoute;
  /** The types of an `HttpRequest`'s path and query, if the verb takes one. */
  full?: { path: Type; query: Type };
  /** An agent's constructor parameters, in order, each from the path variable of its name. */
  identity: Parameter[];
  parameters: Parameter[];
  /** The query's type, if it is a map that takes any keys. */
  freeQuery?: Type;
  /** The query's fields that only `?@json=` can carry. */
  nestedQuery: Field[];
  body: RequestBody;
  /** The field of a verb's `body` that may also be sent by itself. */
  upload?: Upload | undefined;
  reply: Reply;
}

const noBody: Content = { as: "none", type: { kind: "unit" } };

export function operationOf(route: HttpRoute, index: TypeIndex): Operation {
  return route.kind === "agent" ? agentOperation(route, index) : verbOperation(route, index);
}

function agentOperation(route: AgentRoute, index: TypeIndex): Operation {
  const { parameters, leftOver } = bindEndpoint(route, index);
  const [first] = leftOver;
  const content = first && plainContent(first.type, index);
  let body: RequestBody = { as: "fields", fields: leftOver };
  if (!first || hasNoBody(route)) body = noBody;
  else if (content?.as === "binary") body = { ...content, field: first };
  return {
    route,
    identity: route.agent.params.map((field) => ({ in: "path", name: field.name, field })),
    parameters,
    nestedQuery: [],
    body,
    reply: replyOf(route.member.response, index, route.endpoint.errStatus),
  };
}

function verbOperation(route: VerbRoute, index: TypeIndex): Operation {
  const request = clientRequest(route.verb);
  const common = { route, identity: [], reply: replyOf(route.verb.response, index) };
  const [body, path, query] = builtinArgs(index.unalias(request), "HttpRequest") ?? [];
  if (body && path && query) {
    const free = presentShape(query, index).kind === "map";
    return {
      ...common,
      ...splitQueryFields(pathParameters(route, path, index), fieldsOf(query, index), index),
      ...(free && { freeQuery: query }),
      full: { path, query },
      body: hasNoBody(route) ? noBody : rawContent(body, index),
    };
  }

  const content = plainContent(request, index);
  const parameters = pathParameters(route, request, index);
  const leftOver = fieldsOf(request, index).filter(({ name }) => !parameters.some(({ field }) => field.name === name));
  if (content.as !== "binary" && queryMethods.includes(route.method)) {
    return { ...common, ...splitQueryFields(parameters, leftOver, index), body: noBody };
  }
  const rest: RequestBody = leftOver.length === 0 ? noBody : { as: "fields", fields: leftOver };
  const upload = uploadOf(leftOver, index);
  return { ...common, parameters, nestedQuery: [], body: parameters.length === 0 ? content : rest, upload };
}

function pathParameters({ path }: VerbRoute, type: Type, index: TypeIndex): Parameter[] {
  const shape = presentShape(type, index);
  return variablesOf(path).map((name) => {
    const field = fieldsOf(type, index).find((field) => field.name === name || field.alias === name);
    return { in: "path", name, field: field ?? { name, type: shape.kind === "map" ? shape.value : type } };
  });
}

function splitQueryFields(
  others: Parameter[],
  fields: Field[],
  index: TypeIndex,
): Pick<Operation, "parameters" | "nestedQuery"> {
  const flat = fields.filter(({ type }) => isScalarOrList(type, index));
  return {
    parameters: [...others, ...flat.map((field): Parameter => ({ in: "query", name: wireName(field), field }))],
    nestedQuery: fields.filter((field) => !flat.includes(field)),
  };
}

function fieldsOf(type: Type, index: TypeIndex): Field[] {
  const shape = presentShape(type, index);
  return shape.kind === "data" ? shape.fields : [];
}

function hasNoBody({ method }: HttpRoute): boolean {
  return method === "GET" || method === "HEAD";
}

/** A field's name over HTTP. */
export function wireName({ name, alias }: Field): string {
  return alias ?? name;
}
