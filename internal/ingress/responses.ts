import { type ErrorCode, httpStatus } from "../../schema/errors.ts";
import type { Outcome } from "../router/call.ts";

export function outcomeResponse(outcome: Outcome, requestId: string): Response {
  if (!outcome.ok) {
    const { code, message } = outcome.error;
    if (outcome.error.private) return failure(requestId, "internal", `internal error; request id ${requestId}`);
    return failure(requestId, code, message);
  }
  const { body, http } = outcome;
  if (!http)
    return new Response(body, { headers: { "content-type": "application/json", "ftl-request-id": requestId } });
  const headers = new Headers(http.headers);
  headers.set("ftl-request-id", requestId);
  return new Response(body.length === 0 ? null : body, { status: http.status, headers });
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
