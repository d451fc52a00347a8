import { contextHeaderProblem } from "../../../../schema/call-context.ts";
import type { Field, Type } from "../../../../schema/model.ts";
import type { Encoding, Mapping, Operation, Parameter, Unmapped } from "../bridge.ts";
import { bridgedTypeName, camelCase, Names } from "../naming.ts";
import { listOf, type Node, nodeOf, OpenApiDocument, textOf, Unmappable } from "./document.ts";
import { SchemaTypes } from "./map-schemas.ts";

const moduleName = "api";
const httpMethods = ["get", "put", "post", "delete", "options", "head", "patch"];
const styles: Record<Parameter["in"], Parameter["style"][]> = {
  path: ["simple"],
  header: ["simple"],
  query: ["form", "spaceDelimited", "pipeDelimited", "deepObject"],
};
/** In order of preference. */
const encodings: [Encoding, RegExp][] = [
  ["json", /^application\/([\w.-]+\+)?json\b|^\*\/\*$/i],
  ["form", /^application\/x-www-form-urlencoded\b/i],
  ["text", /^text\/(?!event-stream)/i],
  ["bytes", /^(image|audio|video)\/|^application\/(octet-stream|pdf|zip|gzip)\b/i],
];

interface Scope {
  document: OpenApiDocument;
  types: SchemaTypes;
  unmapped: Unmapped[];
  /** `GET /pets`. */
  label: string;
  /** What the names of its types start with. */
  stem: string;
}

/** Each operation becomes a verb of the module `api`. Its request has a field for each parameter, and `body`. */
export function mapOpenApi(file: string): Mapping<"openapi"> {
  const document = new OpenApiDocument(file);
  const unmapped: Unmapped[] = [];
  const types = new SchemaTypes(moduleName, document, unmapped);
  const operations: Record<string, Operation> = {};
  const attempt = (what: string, work: () => void): void => {
    try {
      work();
    } catch (error) {
      if (!(error instanceof Unmappable)) throw error;
      unmapped.push({ what, why: error.message });
    }
  };

  const addVerb = (method: string, path: string, item: Node, label: string): void => {
    const source = nodeOf(item[method]);
    if (!path.startsWith("/")) throw new Unmappable("its path does not start with /");
    if (source.servers ?? item.servers) throw new Unmappable("it has a server of its own");
    const name = types.names.take(camelCase(textOf(source.operationId) ?? `${method} ${path.replaceAll("{", "by ")}`));
    const scope = { document, types, unmapped, label, stem: bridgedTypeName(name) };
    const { request, ...sent } = mapRequest(
      scope,
      path,
      [...listOf(item.parameters), ...listOf(source.parameters)],
      source.requestBody,
    );
    const { type: response, content } = mapResponse(scope, nodeOf(source.responses));
    if (source.callbacks) unmapped.push({ what: `${label}, its callbacks`, why: "a bridge carries calls one way" });
    const doc = [textOf(source.summary), textOf(source.description)].filter(Boolean).join("\n\n");
    types.decls.push({ kind: "verb", name, doc, visibility: "realm", request, response });
    operations[`${moduleName}.${name}`] = { method: method.toUpperCase(), path, ...sent, response: content };
  };
  for (const [path, value] of Object.entries(nodeOf(document.root.paths)).filter(([key]) => !key.startsWith("x-"))) {
    attempt(path, () => {
      const item = document.resolve(value);
      if (item.trace) unmapped.push({ what: `TRACE ${path}`, why: "it would echo the proxy's credentials" });
      for (const method of httpMethods.filter((each) => item[each])) {
        const label = `${method.toUpperCase()} ${path}`;
        attempt(label, () => addVerb(method, path, item, label));
      }
    });
  }
  for (const name of Object.keys(nodeOf(document.root.webhooks)))
    unmapped.push({ what: `webhook ${name}`, why: "a bridge carries calls one way" });

  const module = { name: moduleName, doc: textOf(nodeOf(document.root.info).title), decls: types.decls };
  return { modules: [module], unmapped, wiring: { kind: "openapi", upstream: firstServer(document.root), operations } };
}

function mapRequest(
  scope: Scope,
  path: string,
  listed: unknown[],
  requestBody: unknown,
): Pick<Operation, "parameters" | "body"> & { request: Type } {
  const { document, types, stem } = scope;
  const fields: Field[] = [];
  const parameters: Parameter[] = [];
  const names = new Names(["body"]);
  // An operation's own parameter replaces its path's.
  const sources = new Map(
    listed.map((each) => document.resolve(each)).map((node) => [`${node.in} ${node.name}`, node]),
  );
  for (const source of sources.values()) {
    const parameter = mapParameter(scope, source);
    if (!parameter) continue;
    const field = names.take(parameter.name, `${parameter.name}_${parameter.in}`);
    const schema = source.schema ?? nodeOf(Object.values(nodeOf(source.content))[0]).schema;
    const type = types.typeOf(
      schema,
      stem + bridgedTypeName(field),
      source.required === true || parameter.in === "path",
    );
    fields.push({ name: field, doc: textOf(source.description), type });
    parameters.push({ field, ...parameter });
  }
  for (const [, name] of path.matchAll(/\{([^}]*)\}/g)) {
    if (!sources.has(`path ${name}`)) throw new Unmappable(`no parameter describes {${name}}`);
  }

  const { content, required, description } = document.resolve(requestBody);
  const body = mapContent(scope, content, "request", required === true);
  if (body) fields.push({ name: "body", doc: textOf(description), type: body.type });
  const request: Type =
    fields.length === 0
      ? { kind: "unit" }
      : types.declare(`${stem}Request`, {}, (head) => ({ kind: "data", ...head, fields }));
  return { request, parameters, body: body?.content };
}

function mapParameter({ unmapped, label }: Scope, source: Node): Omit<Parameter, "field"> | undefined {
  const [name, place] = [String(source.name), source.in];
  // The standard has these three ignored.
  if (place === "header" && /^(accept|content-type|authorization)$/i.test(name)) return undefined;
  if (place === "path" || place === "query" || (place === "header" && !contextHeaderProblem(name))) {
    const style = source.content ? "json" : styles[place].find((each) => each === (source.style ?? each));
    if (style)
      return {
        name,
        in: place,
        style,
        explode: typeof source.explode === "boolean" ? source.explode : style === "form",
      };
  }
  const why = `the ${String(place)} parameter ${name}${source.style ? ` of style ${String(source.style)}` : ""} cannot be sent`;
  if (source.required === true || place === "path") throw new Unmappable(why);
  unmapped.push({ what: label, why: `${why}; the verb works without it` });
  return undefined;
}

function mapResponse(scope: Scope, responses: Node): { type: Type; content?: Operation["response"] } {
  const good = Object.keys(responses).filter((status) => /^2(\d\d|XX)$/i.test(status));
  const contents = (good.length > 0 ? good : ["default"]).map((status) =>
    nodeOf(scope.document.resolve(responses[status]).content),
  );
  const [first, ...others] = contents.filter((content) => Object.keys(content).length > 0);
  const mapped = mapContent(scope, first, "response", others.length + 1 === contents.length);
  if (!mapped) return { type: { kind: "unit" } };
  if (others.every((other) => Bun.deepEquals(other, first))) return mapped;
  scope.unmapped.push({ what: scope.label, why: "its successful responses differ, so the response is Any" });
  return { ...mapped, type: { kind: "any" } };
}

function mapContent(
  { types, stem }: Scope,
  content: unknown,
  role: "request" | "response",
  required: boolean,
): { type: Type; content: Operation["body"] } | undefined {
  const offered = Object.entries(nodeOf(content));
  if (offered.length === 0) return undefined;
  for (const [encoding, pattern] of encodings.filter(([each]) => role === "request" || each !== "form")) {
    const [mediaType, media] = offered.find(([each]) => pattern.test(each) && /^[ -~]+$/.test(each)) ?? [];
    if (mediaType === undefined) continue;
    const plain =
      encoding === "text" ? { type: "string" } : encoding === "bytes" ? { type: "string", format: "byte" } : undefined;
    const type = types.typeOf(
      plain ?? nodeOf(media).schema,
      stem + (role === "request" ? "Body" : "Response"),
      required,
    );
    return { type, content: { encoding, mediaType: mediaType === "*/*" ? "application/json" : mediaType } };
  }
  throw new Unmappable(`its ${role} is ${offered.map(([mediaType]) => mediaType).join(" or ")}`);
}

function firstServer(root: Node): string | undefined {
  const { url, variables } = nodeOf(listOf(root.servers)[0]);
  const filled = textOf(url)?.replace(/\{([^}]*)\}/g, (_, name: string) =>
    String(nodeOf(nodeOf(variables)[name]).default),
  );
  return /^https?:\/\//.test(filled ?? "") ? filled : undefined;
}
