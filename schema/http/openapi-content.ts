import { httpStatus } from "../errors.ts";
import type { JsonSchema, JsonSchemas } from "../json-schema.ts";
import type { TypeIndex } from "../type-index.ts";
import type { Content, Reply } from "./content.ts";
import type { Operation } from "./operation.ts";
import { isRequired } from "./values.ts";

type MediaTypes = Record<string, { schema: JsonSchema }>;
type Responses = Record<string, { description: string; content?: MediaTypes | undefined }>;

/** No module can be named `ftl`. */
export const failureName = "ftl.Failure";
export const failureSchema: JsonSchema = {
  type: "object",
  properties: { code: { type: "string", enum: Object.keys(httpStatus) }, message: { type: "string" } },
  required: ["code", "message"],
};
const failureRef = { $ref: `#/components/schemas/${failureName}` };

export function bodyOf({ body, upload }: Operation, schemas: JsonSchemas, index: TypeIndex): object | undefined {
  const raw = upload && mediaTypesOf(upload, schemas);
  if (body.as === "fields") {
    const required = body.fields.some(({ type }) => isRequired(type, index));
    return { required, content: unite(json(schemas.object(body.fields)), raw) };
  }
  const content = mediaTypesOf(body, schemas);
  return content && { required: isRequired(body.type, index), content: unite(content, raw) };
}

export function responsesOf({ route, body, upload, reply }: Operation, schemas: JsonSchemas): Responses {
  const responses: Responses = {};
  const add = (status: number | "default", description: string, content?: MediaTypes): void => {
    const other = responses[status];
    responses[status] = other
      ? { description: `${other.description}. ${description}`, content: unite(other.content, content) }
      : { description, content };
  };
  const addReply = (reply: Reply): void => {
    switch (reply.kind) {
      case "value":
        add(reply.content.as === "none" ? 204 : 200, "Success", mediaTypesOf(reply.content, schemas));
        break;
      case "optional":
        addReply(reply.present);
        add(404, "There is no such value", json(failureRef));
        break;
      case "result":
        addReply(reply.ok);
        add(reply.errStatus, "The result is an error", json(schemas.of(reply.error)));
        if (reply.errStatus === 500) add(500, "Or the request failed", json(failureRef));
        break;
      case "full":
        add(200, "Success, here or with another status that the verb sets", mediaTypesOf(reply.body, schemas));
        add("default", "The verb's own error", mediaTypesOf(reply.error, schemas));
    }
  };
  addReply(reply);
  if (route.auth) add(401, "The token or the session is missing or not valid", json(failureRef));
  const binary = upload ?? body;
  if (binary.as === "binary" && binary.mimeTypes.length > 0)
    add(415, "The body has another media type", json(failureRef));
  if (route.kind === "verb" && route.verb.failure)
    add("default", "The module's own error", json(schemas.of(route.verb.failure)));
  add("default", "The request failed", json(failureRef));
  return responses;
}

function mediaTypesOf(content: Content, schemas: JsonSchemas): MediaTypes | undefined {
  const raw = { schema: { type: "string", format: "binary" } };
  switch (content.as) {
    case "none":
      return undefined;
    case "json":
      return json(schemas.of(content.type));
    case "text":
      return { "text/plain": { schema: schemas.of(content.type) } };
    case "bytes":
      return { "application/octet-stream": raw };
    case "binary":
      return Object.fromEntries(
        (content.mimeTypes.length > 0 ? content.mimeTypes : ["*/*"]).map((type) => [type, raw]),
      );
  }
}

function json(schema: JsonSchema): MediaTypes {
  return { "application/json": { schema } };
}

function unite(first: MediaTypes = {}, second: MediaTypes = {}): MediaTypes {
  const united = { ...first };
  for (const [type, { schema }] of Object.entries(second)) {
    const other = first[type]?.schema;
    united[type] = { schema: other && other !== schema ? { anyOf: [other, schema] } : schema };
  }
  return united;
}
