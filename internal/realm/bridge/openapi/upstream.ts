import { type ErrorCode, FtlError } from "../../../../schema/errors.ts";
import { systemCode } from "../../../base/failure.ts";
import { readUpTo } from "../../calls/wire.ts";
import { bridgeFileName, type Operation, type Upstream, type UpstreamOptions } from "../bridge.ts";
import { nodeOf, textOf } from "./document.ts";
import { httpRequest } from "./http-request.ts";

const codes: Record<number, ErrorCode> = {
  400: "invalid_argument",
  401: "unauthenticated",
  403: "permission_denied",
  404: "not_found",
  405: "unimplemented",
  408: "deadline_exceeded",
  409: "already_exists",
  410: "not_found",
  413: "resource_exhausted",
  416: "out_of_range",
  422: "invalid_argument",
  429: "resource_exhausted",
  501: "unimplemented",
  502: "unavailable",
  503: "unavailable",
  504: "deadline_exceeded",
};
const utf8 = new TextDecoder();

export function httpUpstream(operations: Record<string, Operation>, options: UpstreamOptions): Upstream {
  const closing = new AbortController();
  return {
    async call({ verb, request, headers: context, timeoutMs }) {
      const operation = operations[verb];
      if (!operation) throw new FtlError("unimplemented", `${bridgeFileName} has no operation for ${verb}`);
      const { path, headers: own, body } = httpRequest(operation, request);
      const headers = new Headers(context);
      for (const [name, value] of [...own, ...options.headers]) headers.set(name, value);
      const deadline = AbortSignal.timeout(timeoutMs);
      const signal = AbortSignal.any([deadline, closing.signal]);
      // A redirect is not followed, since it would take the operator's headers elsewhere.
      const init = { method: operation.method, headers, body, signal, redirect: "manual", timeout: false } as const;
      let response: Response;
      let bytes: Uint8Array | undefined;
      try {
        response = await fetch(options.url + path, init);
        bytes = await readUpTo(response, options.maxBodyBytes);
      } catch (error) {
        if (deadline.aborted)
          throw new FtlError("deadline_exceeded", `the HTTP server did not answer in ${timeoutMs} ms`);
        throw new FtlError(
          "unavailable",
          `the HTTP server cannot be reached: ${systemCode(error) ?? "the connection failed"}`,
        );
      }
      if (!bytes) throw new FtlError("resource_exhausted", `the answer is larger than ${options.maxBodyBytes} bytes`);
      if (!response.ok) throw statusError(response.status, bytes);
      return responseJson(operation, response.status, bytes);
    },
    close: () => closing.abort(),
  };
}

function responseJson({ response }: Operation, status: number, bytes: Uint8Array): string {
  if (!response) return "{}";
  if (status === 204) return "null";
  if (response.encoding === "json") return utf8.decode(bytes) || "null";
  return JSON.stringify(response.encoding === "bytes" ? bytes.toBase64() : utf8.decode(bytes));
}

/** The text of a 4xx is meant for the caller. That of a 5xx may be a stack trace, and stays here. */
function statusError(status: number, bytes: Uint8Array): FtlError {
  const callersFault = status >= 400 && status < 500;
  const code = codes[status] ?? (callersFault ? "failed_precondition" : status >= 500 ? "internal" : "unknown");
  const said = callersFault ? explanation(utf8.decode(bytes)).slice(0, 1000) : "";
  return new FtlError(code, said ? `HTTP ${status}: ${said}` : `HTTP ${status}`);
}

function explanation(text: string): string {
  try {
    const { message, detail, error, title } = nodeOf(JSON.parse(text));
    return [message, detail, error, nodeOf(error).message, title].map(textOf).find(Boolean) ?? text;
  } catch {
    return text.trim();
  }
}
