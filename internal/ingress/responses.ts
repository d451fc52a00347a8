import { type ErrorCode, FtlError, httpStatus } from "../../schema/errors.ts";
import { messageOf } from "../base/failure.ts";
import type { Log } from "../base/log.ts";
import type { CallError, Outcome } from "../router/call.ts";
import { framingHeaders, type Written } from "../runner/http/write-response.ts";

/** The call context cannot overrule what describes the response itself. */
const ownHeaders = new Set([...framingHeaders, "content-type", "ftl-request-id"]);
/** A `Response` copies its headers, and copies a `Headers` faster than it reads an object. */
const plainHead = { headers: new Headers({ "content-type": "application/json" }) };

export function outcomeResponse(outcome: Outcome, requestId: string): Response {
  if (outcome.ok) return writtenResponse(outcome, requestId, outcome.headers);
  const { code, message } = publicError(outcome.error, requestId);
  return withContext(failure(requestId, code, message), outcome.headers);
}

export function writtenResponse(
  { body, http }: Written,
  requestId: string,
  context?: Record<string, string>,
): Response {
  if (!http) {
    plainHead.headers.set("ftl-request-id", requestId);
    return withContext(new Response(body, plainHead), context);
  }
  const headers = new Headers(http.headers);
  headers.set("ftl-request-id", requestId);
  return withContext(new Response(body.length === 0 ? null : body, { status: http.status, headers }), context);
}

export function publicError(error: CallError, requestId: string): { code: ErrorCode; message: string } {
  const { code, message } = error;
  return error.private ? { code: "internal", message: `internal error; request id ${requestId}` } : { code, message };
}

/** Logs what nobody expected. */
export function thrownError(error: unknown, requestId: string, log: Log): CallError {
  if (error instanceof FtlError) return { code: error.code, message: error.message };
  const message = `a request failed in the ingress: ${messageOf(error)}`;
  log({ level: error instanceof Error && error.name === "AbortError" ? "debug" : "error", requestId, message });
  return { code: "internal", message, private: true };
}

export function failure(
  requestId: string,
  code: ErrorCode,
  message: string,
  status: number = httpStatus[code],
): Response {
  const headers: Record<string, string> = { "content-type": "application/json", "ftl-request-id": requestId };
  if (status === 503) headers["retry-after"] = "1";
  return new Response(JSON.stringify({ code, message }), { status, headers });
}

export function withRequestId(response: Response, requestId: string): Response {
  response.headers.set("ftl-request-id", requestId);
  return response;
}

function withContext(response: Response, context: Record<string, string> | undefined): Response {
  for (const name in context) {
    if (!ownHeaders.has(name) && !response.headers.has(name)) response.headers.set(name, context[name] as string);
  }
  return response;
}
