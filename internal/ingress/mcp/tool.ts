import type { CallToolResult, Tool as Listing } from "@modelcontextprotocol/sdk/types.js";
import { builtinArgs } from "../../../schema/builtin.ts";
import { Codecs } from "../../../schema/codec/codecs.ts";
import { objectCodec } from "../../../schema/http/object-codec.ts";
import { callerParams, type Tool } from "../../../schema/http/tools.ts";
import { presentShape } from "../../../schema/http/values.ts";
import { type JsonSchema, JsonSchemas } from "../../../schema/json-schema.ts";
import type { Field } from "../../../schema/model.ts";
import type { TypeIndex } from "../../../schema/type-index.ts";
import { messageOf } from "../../base/failure.ts";
import type { Outcome } from "../../router/call.ts";
import { utf8 } from "../../runner/utf8.ts";
import { writeIdentity } from "../../sdk/agents/arguments.ts";
import { idempotencyKeyOf } from "../agents/idempotency.ts";
import { type Exchange, envelopeOf } from "../exchange.ts";
import { publicError, thrownError } from "../responses.ts";
import type { Serving } from "../serving.ts";

type Arguments = Record<string, unknown>;

/** A tool's arguments are always an object, with these fields. */
interface Caller {
  fields: Field[];
  strict: boolean;
  send(values: Arguments, exchange: Exchange): Promise<Outcome>;
}

interface ServedTool {
  listing: Listing;
  call(given: Arguments, exchange: Exchange): Promise<CallToolResult>;
}

export function servedTool(tool: Tool, serving: Serving): ServedTool {
  const { index, verbRefs, log } = serving;
  const { fields, strict, send } = tool.kind === "verb" ? verbCaller(tool, serving) : agentCaller(tool, serving);
  const { doc, response } = tool.kind === "verb" ? tool.verb : tool.member;
  const input = objectCodec(fields, index, {
    verbRefs,
    closed: strict,
    strict: tool.kind === "verb" && tool.verb.strict === true,
  });
  const output = index.resolve(response);
  const isResult = builtinArgs(index.unwrapOptional(response).type, "Result") !== undefined;

  const answer = (outcome: Outcome, requestId: string): CallToolResult => {
    if (!outcome.ok) return text(JSON.stringify(publicError(outcome.error, requestId)), true);
    const json = utf8(outcome.body, "response");
    if (output.kind === "data") return { ...text(json, false), structuredContent: JSON.parse(json) };
    return text(json, isResult && JSON.parse(json)?.ok === false);
  };

  return {
    listing: {
      name: tool.name,
      description: doc,
      inputSchema: objectSchema(fields, strict, index),
      ...(output.kind === "data" && { outputSchema: objectSchema(output.fields, false, index) }),
      ...(tool.kind === "agent" && tool.member.readOnly && { annotations: { readOnlyHint: true } }),
    },
    async call(given, exchange) {
      const { requestId } = exchange;
      let values: Arguments;
      try {
        values = input.decode(given, "arguments") as Arguments;
      } catch (error) {
        return answer({ ok: false, error: { code: "invalid_argument", message: messageOf(error) } }, requestId);
      }
      try {
        return answer(await send(values, exchange), requestId);
      } catch (error) {
        return answer({ ok: false, error: thrownError(error, requestId, log) }, requestId);
      }
    },
  };
}

function verbCaller({ module, verb }: Tool & { kind: "verb" }, { index, verbRefs, invoke }: Serving): Caller {
  const shape = presentShape(verb.request, index);
  const codec = new Codecs(index, { verbRefs }).for(verb.request);
  const wrapper = shape.kind === "unit" ? [] : [{ name: "request", type: verb.request }];
  return {
    fields: shape.kind === "data" ? shape.fields : wrapper,
    strict: verb.strict === true || (shape.kind === "data" && shape.strict === true),
    send: (values, exchange) =>
      invoke({
        verb: { module, name: verb.name },
        body: codec.stringify(shape.kind === "data" ? values : values.request, "arguments"),
        requestId: exchange.requestId,
        envelope: envelopeOf(exchange, verb.requestHeaders, true),
      }),
  };
}

function agentCaller(
  { module, agent, member }: Tool & { kind: "agent" },
  { index, verbRefs, agents }: Serving,
): Caller {
  const codecs = new Codecs(index, { verbRefs });
  const params = callerParams(member, index);
  const args = objectCodec(params, index, { verbRefs });
  return {
    fields: [...agent.params, ...params],
    strict: false,
    send: (values, exchange) =>
      agents.call({
        agent: { module, name: agent.name },
        method: member.name,
        identity: writeIdentity(
          codecs,
          agent.params,
          agent.params.map(({ name }) => values[name]),
        ),
        args: args.stringify(values, "arguments"),
        requestId: exchange.requestId,
        envelope: envelopeOf(exchange, agent.requestHeaders, true),
        idempotencyKey: idempotencyKeyOf(exchange, member.name),
      }),
  };
}

function objectSchema(fields: Field[], strict: boolean, index: TypeIndex): JsonSchema & { type: "object" } {
  const schemas = new JsonSchemas(index);
  const schema = schemas.object(fields, { strict });
  const $defs = schemas.definitions;
  return { ...schema, type: "object", ...(Object.keys($defs).length > 0 && { $defs }) };
}

function text(json: string, isError: boolean): CallToolResult {
  return { content: [{ type: "text", text: json }], isError };
}
