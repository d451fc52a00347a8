import { type JsonSchema, JsonSchemas } from "../json-schema.ts";
import { claimName } from "../named-types.ts";
import { parseRoutePattern, pathShape } from "../route-pattern.ts";
import type { TypeIndex } from "../type-index.ts";
import { type Parameter, variablesOf } from "./agent-binding.ts";
import { type Api, baseUrlOf, routesAt, schemeOf } from "./domains.ts";
import { bodyOf, failureName, failureSchema, responsesOf } from "./openapi-content.ts";
import { type Operation, operationOf } from "./operation.ts";
import { discoveryUrlOf, type HttpDomain, type SecurityScheme } from "./policy.ts";
import { isRequired, presentShape } from "./values.ts";

const standardMethods = ["get", "put", "post", "delete", "options", "head", "patch", "trace"];

/** The routes of one domain, as OpenAPI 3.0. */
export function openApiDocument(domain: HttpDomain, { realm, modules, index, policy, nodeUrl }: Api): object {
  const routes = routesAt(domain, modules);
  const schemas = new JsonSchemas(index, { openapi: true });
  const security = securitySchemesOf(schemeOf(domain, policy));
  const paths: Record<string, Record<string, object>> = {};
  const ids = new Set<string>();
  for (const alike of Map.groupBy(routes, ({ path }) => pathShape(path)).values()) {
    const { template, names } = templateOf(alike[0]?.path ?? "/", paths);
    const item: Record<string, object> = {};
    paths[template] = item;
    for (const route of alike) {
      const operation = operationOf(route, index);
      const described = {
        operationId: claimName(`${route.module}.${route.owner}`, ids),
        tags: [route.module],
        description: route.doc,
        parameters: parametersOf(operation, names, schemas, index),
        requestBody: bodyOf(operation, schemas, index),
        responses: responsesOf(operation, schemas),
        security: route.auth ? Object.keys(security).map((name) => ({ [name]: [] })) : undefined,
      };
      const method = route.method.toLowerCase();
      if (standardMethods.includes(method)) item[method] = described;
      else item["x-additionalOperations"] = { ...item["x-additionalOperations"], [route.method]: described };
    }
  }
  const components = {
    schemas: { ...schemas.definitions, [failureName]: failureSchema },
    securitySchemes: routes.some(({ auth }) => auth) ? security : undefined,
  };
  // It changes when the API does, and only then.
  const version = Bun.CryptoHasher.hash("sha256", JSON.stringify([paths, components]), "hex").slice(0, 12);
  const document = {
    openapi: "3.0.3",
    info: { title: realm, version },
    servers: [{ url: baseUrlOf(domain, nodeUrl) }],
    paths,
    components,
  };
  // Drops what is undefined, and unshares objects, for which YAML would write anchors.
  return JSON.parse(JSON.stringify(document));
}

/** OpenAPI wants one spelling for all routes of a shape, and writes a catch-all as it does a variable. */
function templateOf(path: string, taken: object): { template: string; names: string[] } {
  const parts = parseRoutePattern(path).map((segment) =>
    segment.kind === "literal" ? encodeURIComponent(segment.text) : `{${segment.name}}`,
  );
  let template = `/${parts.join("/")}`;
  if (template in taken) template = template.replace(/\}$/, "_}");
  return { template, names: variablesOf(template) };
}

function parametersOf(operation: Operation, names: string[], schemas: JsonSchemas, index: TypeIndex): object[] {
  const { route, freeQuery, nestedQuery } = operation;
  const variables = variablesOf(route.path);
  const describe = ({ in: place, name, field }: Parameter): object => {
    const rest = place === "path" && route.path.includes(`{*${name}}`);
    const isList = presentShape(field.type, index).kind === "array";
    return {
      name: place === "path" ? names[variables.indexOf(name)] : name,
      in: place,
      description: field.doc ?? (rest ? "The rest of the path, which may hold slashes" : undefined),
      required: place === "path" || (isRequired(field.type, index) && !isList),
      schema: schemas.of(index.unwrapOptional(field.type).type),
    };
  };
  const bound = [...operation.identity, ...operation.parameters];
  const parameters = bound.map(describe);
  if (freeQuery) parameters.push({ name: "query", in: "query", explode: true, schema: schemas.of(freeQuery) });
  if (nestedQuery.length > 0) {
    const flat = bound.filter((parameter) => parameter.in === "query").map(({ field }) => field);
    parameters.push({
      name: "@json",
      in: "query",
      description: "The whole query as JSON, in place of its other keys",
      required: nestedQuery.some(({ type }) => isRequired(type, index)),
      content: { "application/json": { schema: schemas.object([...flat, ...nestedQuery]) } },
    });
  }

  const context = (route.kind === "verb" ? route.verb : route.agent).requestHeaders ?? [];
  const headers = new Map(context.map((name) => [name, "Part of the call context"]));
  if (route.kind === "agent" && !route.member.readOnly) {
    headers.set("Idempotency-Key", "A request that repeats a key gets the first one's result");
    headers.set("Prefer", "With respond-async the answer is 202, and a URL to poll");
  }
  // OpenAPI describes the first three elsewhere.
  const seen = new Set(["accept", "authorization", "content-type"]);
  for (const parameter of bound) if (parameter.in === "header") seen.add(parameter.name.toLowerCase());
  for (const [name, description] of headers) {
    if (!seen.has(name.toLowerCase())) parameters.push({ name, in: "header", description, schema: { type: "string" } });
    seen.add(name.toLowerCase());
  }
  return parameters;
}

function securitySchemesOf(scheme: SecurityScheme | undefined): Record<string, JsonSchema> {
  const bearer = { type: "http", scheme: "bearer", bearerFormat: "JWT" };
  if (!scheme) return { bearer };
  const openIdConnectUrl = discoveryUrlOf(scheme.issuer);
  return { ...(scheme.audience && { bearer }), oidc: { type: "openIdConnect", openIdConnectUrl } };
}
