import { Codecs } from "../../../schema/codec/codecs.ts";
import { FtlError } from "../../../schema/errors.ts";
import type { Parameter } from "../../../schema/http/agent-binding.ts";
import { objectCodec } from "../../../schema/http/object-codec.ts";
import type { Operation, RequestBody } from "../../../schema/http/operation.ts";
import type { AgentRoute } from "../../../schema/http/routes.ts";
import { callerParams } from "../../../schema/http/tools.ts";
import { isRequired } from "../../../schema/http/values.ts";
import { messageOf } from "../../base/failure.ts";
import { collect, type TextValue, type TextValues, valuesReader } from "../../runner/http/text-values.ts";
import { utf8 } from "../../runner/utf8.ts";
import type { AgentRequest } from "../agent-gateway.ts";
import { admittedType } from "../body-budget.ts";
import type { Exchange } from "../exchange.ts";
import type { Serving } from "../serving.ts";

export type ArgumentBinder = (exchange: Exchange, body: Uint8Array) => Pick<AgentRequest, "identity" | "args">;

/** Binds in the node, because the identity decides where a request goes, and bad input must not be stored. */
export function argumentBinder({ member }: AgentRoute, operation: Operation, serving: Serving): ArgumentBinder {
  const { index, verbRefs } = serving;
  const codecs = new Codecs(index);
  const identity = operation.identity.map((parameter) => ({
    read: parameterReader(parameter, codecs),
    codec: codecs.for(parameter.field.type),
  }));
  const parameters = operation.parameters.map((parameter) => ({
    name: parameter.field.name,
    read: parameterReader(parameter, codecs),
  }));
  const usesQuery = operation.parameters.some((parameter) => parameter.in === "query");
  const readBody = bodyReader(operation.body, serving);
  const args = objectCodec(callerParams(member, index), index, { verbRefs });

  return (exchange, body) => {
    try {
      const query = usesQuery ? collect(new URLSearchParams(exchange.query)) : undefined;
      const key = identity.map(({ read, codec }) => codec.stringify(read(exchange, query), "path"));
      const values = Object.fromEntries(parameters.map(({ name, read }) => [name, read(exchange, query)]));
      return {
        identity: `[${key.join(",")}]`,
        args: args.stringify({ ...readBody(exchange, body), ...values }, "body"),
      };
    } catch (error) {
      throw error instanceof FtlError ? error : new FtlError("invalid_argument", messageOf(error));
    }
  };
}

function parameterReader(
  { in: place, name, field }: Parameter,
  codecs: Codecs,
): (exchange: Exchange, query: TextValues | undefined) => unknown {
  const { type: inner, nothing } = codecs.index.unwrapOptional(field.type);
  const isList = inner.kind === "array";
  const codec = codecs.for(field.type, { http: true });
  const read = valuesReader(field.type, codecs.index);
  const textsOf = ({ params, request }: Exchange, query: TextValues | undefined): TextValue[] => {
    if (place === "query") return query?.get(name) ?? [];
    const text = place === "path" ? params?.[name] : request.headers.get(name);
    if (text === undefined || text === null) return [];
    return isList ? text.split(/\s*,\s*/).filter(Boolean) : [text];
  };
  return (exchange, query) => {
    const texts = textsOf(exchange, query);
    // There is no other way to send an empty list.
    return codec.decode(texts.length > 0 || (isList && !nothing) ? read(texts) : undefined, `${place}.${name}`);
  };
}

function bodyReader(
  content: RequestBody,
  { index, verbRefs }: Serving,
): (exchange: Exchange, body: Uint8Array) => object {
  if (content.as === "fields") {
    const codec = objectCodec(content.fields, index, { http: true, verbRefs });
    return (_, body) => codec.parse(body.length === 0 ? "{}" : utf8(body, "body"), "body") as object;
  }
  if (content.as !== "binary" || !content.field) return () => ({});
  const { name } = content.field;
  const optional = !isRequired(content.type, index);
  return ({ request }, bytes) =>
    optional && bytes.length === 0 ? {} : { [name]: { bytes, mimeType: admittedType(request, bytes, content, index) } };
}
