import { create, fromBinary, fromJsonString, toBinary, toJsonString } from "@bufbuild/protobuf";
import { type ErrorCode, httpStatus } from "../../../schema/errors.ts";
import type { Ref } from "../../../schema/model.ts";
import {
  type CallRequest,
  CallRequestSchema,
  CallResponseSchema,
} from "../../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { bearerToken } from "../../auth/credentials.ts";
import type { BodyBudget } from "../../ingress/body-budget.ts";
import { Refusal } from "../../ingress/exchange.ts";
import type { Outcome } from "../../router/call.ts";
import { headerProblem } from "../../sdk/envelope.ts";
import { depthHeader, fromMetadata, requestIdHeader, timeoutHeader, toMetadata } from "./wire.ts";

/** A call from another realm, checked for form only. */
export interface IncomingCall {
  verb: Ref;
  body: Uint8Array;
  requestId: string;
  depth: number;
  deadline: number | undefined;
  /** The sender's call context, by lower-case name. */
  context: Map<string, string>;
}

const uuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/;
const utf8 = new TextDecoder();

/**
 * Serves VerbService/Call by the Connect protocol, in protobuf or JSON, to a sender who has been admitted.
 * The one unary method is served directly: the Connect library's adapter costs more than all the rest of a call.
 */
export async function serveCall(
  request: Request,
  bodies: BodyBudget,
  run: (call: IncomingCall) => Promise<Outcome>,
): Promise<Response> {
  const { headers } = request;
  const format = /^application\/(proto|json)\s*(;|$)/i.exec(headers.get("content-type") ?? "")?.[1]?.toLowerCase();
  if (!format)
    return new Response(null, { status: 415, headers: { "accept-post": "application/proto, application/json" } });
  if ((headers.get("content-encoding") ?? "identity") !== "identity") {
    return refusal("unimplemented", "compressed requests are not read");
  }
  const [timeout, depth] = [headers.get(timeoutHeader), headers.get(depthHeader) ?? "0"];
  if (!/^\d{1,10}$/.test(timeout ?? "0")) return refusal("invalid_argument", `${timeoutHeader}: expected a number`);
  if (!/^\d{1,10}$/.test(depth)) return refusal("invalid_argument", `${depthHeader}: expected a number`);
  const deadline = timeout === null ? undefined : Date.now() + Number(timeout);

  const serve = async (bytes: Uint8Array): Promise<Response> => {
    const message = decode(bytes, format);
    if (!message?.verb) return refusal("invalid_argument", "the body is not a CallRequest that names a verb");
    const context = fromMetadata(message.metadata);
    for (const [name, value] of context) {
      const problem = headerProblem(name, value);
      if (problem) return refusal("invalid_argument", problem);
    }
    const sentId = headers.get(requestIdHeader) ?? "";
    const requestId = uuid.test(sentId) ? sentId : crypto.randomUUID();
    const verb = { module: message.verb.module, name: message.verb.name };
    const outcome = await run({ verb, body: message.body, requestId, depth: Number(depth), deadline, context });
    return answer(outcome, requestId, format);
  };
  try {
    return await bodies.use({ method: "POST", request }, serve);
  } catch (error) {
    if (error instanceof Refusal) return refusal(error.code, error.message);
    throw error;
  }
}

/** Empty if there is none. */
export function sentToken(request: Request): string {
  return bearerToken(request.headers.get("authorization")) ?? "";
}

/** A Connect error: the call was not taken. A verb's own failure is part of a `CallResponse`. */
export function refusal(code: ErrorCode, message: string): Response {
  return Response.json({ code, message }, { status: httpStatus[code] });
}

function decode(bytes: Uint8Array, format: string): CallRequest | undefined {
  try {
    if (format === "proto") return fromBinary(CallRequestSchema, bytes);
    return fromJsonString(CallRequestSchema, utf8.decode(bytes), { ignoreUnknownFields: true });
  } catch {
    return undefined;
  }
}

function answer(outcome: Outcome, requestId: string, format: string): Response {
  const message = create(CallResponseSchema, {
    metadata: toMetadata(outcome.headers),
    response: outcome.ok
      ? { case: "body", value: outcome.body }
      : {
          case: "error",
          value: outcome.error.private
            ? { code: "internal", message: `internal error; request id ${requestId}` }
            : { code: outcome.error.code, message: outcome.error.message },
        },
  });
  const body = format === "proto" ? toBinary(CallResponseSchema, message) : toJsonString(CallResponseSchema, message);
  return new Response(body, { headers: { "content-type": `application/${format}`, [requestIdHeader]: requestId } });
}
