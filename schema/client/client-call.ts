import type { Parameter } from "../http/agent-binding.ts";
import type { Content, Reply } from "../http/content.ts";
import { type Operation, wireName } from "../http/operation.ts";
import { isRequired, presentShape } from "../http/values.ts";
import type { Field } from "../model.ts";
import { isIdentifier, quote } from "../names.ts";
import { parseRoutePattern } from "../route-pattern.ts";
import type { TypeIndex } from "../type-index.ts";
import { block, type ClientTypes, plain, propertyKey } from "./client-types.ts";

/** The function that calls one operation. Inside an agent's client, `identity` is in scope. */
export function callFunction(operation: Operation, types: ClientTypes, index: TypeIndex): string {
  const { route, full, parameters, nestedQuery, freeQuery, body } = operation;
  const holder = (place: Parameter["in"]): string => (full ? `input.${place}?` : "input");
  const read = ({ in: place, field }: Parameter): string => access(holder(place), field);
  const pairs = (chosen: Parameter[]): string =>
    `[${chosen.map((parameter) => `[${quote(parameter.name)}, ${read(parameter)}]`).join(", ")}]`;

  const path = parseRoutePattern(route.path).map((segment) => {
    if (segment.kind === "literal") return quote(segment.text);
    const own = parameters.find((parameter) => parameter.in === "path" && parameter.name === segment.name);
    const value = own ? read(own) : access("identity", { name: segment.name });
    return segment.kind === "rest"
      ? `[${value}]`
      : `${value}${own && !isRequired(own.field.type, index) ? ' ?? ""' : ""}`;
  });
  const { query = [], header = [] } = Object.groupBy(parameters, (parameter) => parameter.in);
  const nested = nestedQuery.map((field): Parameter => ({ in: "query", name: wireName(field), field }));
  const reply = replyOf(operation.reply, types, index);
  const call = [
    `method: ${quote(route.method)},`,
    `path: [${path.join(", ")}],`,
    ...(query.length > 0 ? [`query: ${pairs(query)},`] : []),
    ...(freeQuery ? ["query: Object.entries(input.query ?? {}),"] : []),
    ...(nested.length > 0 ? [`nested: ${pairs(nested)},`] : []),
    ...(header.length > 0 ? [`headers: ${pairs(header)},`] : []),
    ...(body.as === "none" ? [] : [`body: ${bodyOf(operation)},`]),
    `reply: { ${reply.traits.join(", ")} },`,
  ];
  const input = inputOf(operation, types, index);
  const signature = `(${input ? `input: ${input}, ` : ""}options?: CallOptions): Promise<${reply.type}>`;
  return `${signature} => send(client, ${block(call)}, options)`;
}

function bodyOf({ full, body }: Operation): string {
  if (body.as !== "fields") {
    return `[${quote(body.as)}, ${full ? "input.body" : body.field ? access("input", body.field) : "input"}]`;
  }
  return `["json", { ${body.fields.map((field) => `${propertyKey(wireName(field))}: ${access("input", field)}`).join(", ")} }]`;
}

/** The type of the function's first parameter, with its default if it may be left out. */
function inputOf(operation: Operation, types: ClientTypes, index: TypeIndex): string | undefined {
  const { full, parameters, nestedQuery, freeQuery, body } = operation;
  const member = (field: Field, optional = !isRequired(field.type, index)): Member => ({
    optional,
    text: types.member(field, optional),
  });
  const membersAt = (...places: Parameter["in"][]): Member[] =>
    parameters
      .filter((parameter) => places.includes(parameter.in))
      .map(({ in: place, field }) =>
        member(
          field,
          place !== "path" && (!isRequired(field.type, index) || presentShape(field.type, index).kind === "array"),
        ),
      );
  const nested = nestedQuery.map((field) => member(field));

  let members: Member[];
  if (full) {
    members = [...group("path", membersAt("path")), ...group("query", [...membersAt("query"), ...nested])];
    if (freeQuery) members.push(member({ name: "query", type: freeQuery }, true));
    if (body.as !== "none" && body.as !== "fields") members.push(member({ name: "body", type: body.type }));
  } else if (body.as === "fields" || body.as === "none" || body.field) {
    const fields = body.as === "fields" ? body.fields : body.field ? [body.field] : [];
    members = [...membersAt("path", "query", "header"), ...nested, ...fields.map((field) => member(field))];
  } else {
    return `${types.of(body.type)}${isRequired(body.type, index) ? "" : " = null"}`;
  }
  if (members.length === 0) return undefined;
  return `${block(members.map(({ text }) => text))}${members.every(({ optional }) => optional) ? " = {}" : ""}`;
}

interface Member {
  optional: boolean;
  text: string;
}

function group(name: string, members: Member[]): Member[] {
  const optional = members.every((member) => member.optional);
  const text = `${name}${optional ? "?" : ""}: ${block(members.map(({ text }) => text))};`;
  return members.length === 0 ? [] : [{ optional, text }];
}

/** The type that the function resolves to, and the entries of the runtime's `WireReply`. */
function replyOf(reply: Reply, types: ClientTypes, index: TypeIndex): { type: string; traits: string[] } {
  const shape = (key: string, { type }: Pick<Content, "type">): string[] =>
    types.shapeOf(type) === plain ? [] : [`${key}: ${types.shapeOf(type)}`];
  const ofContent = (content: Content): { type: string; traits: string[] } => {
    const scalar = content.as === "text" && presentShape(content.type, index).kind !== "string";
    const traits = content.as === "json" || scalar ? shape("shape", content) : [];
    return {
      type: content.as === "none" ? "void" : types.of(content.type),
      traits: [`as: ${quote(scalar ? "scalar" : content.as)}`, ...traits],
    };
  };
  switch (reply.kind) {
    case "value":
      return ofContent(reply.content);
    case "optional": {
      const { type, traits } = replyOf(reply.present, types, index);
      return { type: `${type} | undefined`, traits };
    }
    case "result": {
      const { type, traits } = replyOf(reply.ok, types, index);
      return {
        type: `{ ok: true; value: ${type} } | { ok: false; error: ${types.of(reply.error)} }`,
        traits: [...traits, "result: true", ...shape("error", { type: reply.error })],
      };
    }
    case "full": {
      const { type, traits } = ofContent(reply.body);
      const error = reply.error.as === "json" ? shape("error", reply.error) : [];
      return { type: `ApiResponse<${type}>`, traits: [...traits, "full: true", ...error] };
    }
  }
}

/** `holder` ends in `?` if it may be absent. */
function access(holder: string, field: Pick<Field, "name" | "alias">): string {
  const name = field.alias ?? field.name;
  return isIdentifier(name) ? `${holder}.${name}` : `${holder}${holder.endsWith("?") ? "." : ""}[${quote(name)}]`;
}
