import type { Codecs } from "../../schema/codec/codecs.ts";
import { type FtlError, httpStatus } from "../../schema/errors.ts";
import { takesPrincipal } from "../../schema/http/values.ts";
import type { Verb } from "../../schema/model.ts";
import type { HttpParts } from "../router/call.ts";
import type { Principal } from "../sdk/api/context.ts";
import type { IngressDefaults } from "../sdk/api/ingress.ts";
import { requestBinder } from "./http/bind-request.ts";
import { responseWriter, type Written } from "./http/write-response.ts";
import { utf8 } from "./utf8.ts";

export type VerbFunction = (request: unknown) => unknown;

/** How a verb's request and response travel: as JSON, or as HTTP. */
export interface Wire<Parts> {
  /** May return a promise. */
  read(body: Uint8Array, parts: Parts, principal?: Principal): unknown;
  write(response: unknown): Written;
}

export interface Handler {
  run: VerbFunction;
  responseHeaders: string[] | undefined;
  json(): Wire<unknown>;
  http(): Wire<HttpParts>;
  /** The module's own response to an error on a route. */
  httpFailure?: ((error: FtlError) => Written) | undefined;
}

/** Codecs are compiled on first use, so that a module with many verbs starts as fast as one with few. */
export function handlerFor(
  verb: Verb,
  run: VerbFunction,
  codecs: Codecs,
  { onError }: IngressDefaults<unknown> = {},
): Handler {
  const { failure } = verb;
  let json: Wire<unknown> | undefined;
  let http: Wire<HttpParts> | undefined;
  return {
    run,
    responseHeaders: verb.responseHeaders,
    json: () => (json ??= jsonWire(verb, codecs)),
    http: () => (http ??= httpWire(verb, codecs)),
    httpFailure:
      failure &&
      onError &&
      ((error) => {
        const { status = httpStatus[error.code], body } = onError(error);
        if (!Number.isInteger(status) || status < 400 || status > 599)
          throw new Error(`status: expected 400 to 599, got ${status}`);
        const json = codecs.for(failure, { http: true }).stringify(body, "body");
        return { body: json, http: { status, headers: [["content-type", "application/json"]] } };
      }),
  };
}

function httpWire(verb: Verb, codecs: Codecs): Wire<HttpParts> {
  return {
    read: takesPrincipal(verb) ? (_body, _parts, principal) => principal : requestBinder(verb, codecs),
    write: responseWriter(verb, codecs),
  };
}

function jsonWire(verb: Verb, codecs: Codecs): Wire<unknown> {
  const request = codecs.for(verb.request, { strict: verb.strict });
  const response = codecs.for(verb.response);
  // No body at all is an empty request, which suits a verb whose fields are all optional.
  const empty = codecs.index.resolve(verb.request).kind === "data" ? "{}" : "";
  return {
    read: (body) => request.parse(body.length === 0 ? empty : utf8(body, "request"), "request"),
    write: (value) => ({ body: response.stringify(value, "response") }),
  };
}
