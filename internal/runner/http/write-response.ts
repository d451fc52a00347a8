import { builtinArgs } from "../../../schema/builtin.ts";
import type { Codecs } from "../../../schema/codec/codecs.ts";
import { FtlError } from "../../../schema/errors.ts";
import type { Type, Verb } from "../../../schema/model.ts";
import type { Body, HttpHead } from "../../router/call.ts";
import type { HttpResponse } from "../../sdk/api/builtin.ts";

export interface Written {
  body: Body;
  http?: HttpHead;
}

type ContentWriter = (value: unknown) => { body: Body; contentType?: string };

/** The server frames the message itself: a verb's own values for these would corrupt the connection. */
const framingHeaders = ["content-length", "transfer-encoding", "connection"];

export function responseWriter(verb: Verb, codecs: Codecs): (response: unknown) => Written {
  const [body, error] = builtinArgs(codecs.index.unalias(verb.response), "HttpResponse") ?? [];
  if (!body || !error) return plainWriter(verb.response, codecs);
  const writeBody = contentWriter(body, "response.body", codecs);
  const writeError = contentWriter(error, "response.error", codecs);

  return (value) => {
    if (typeof value !== "object" || value === null) throw new Error("response: expected an HttpResponse");
    const response: HttpResponse<unknown, unknown> = value;
    const failed = response.error !== undefined && response.error !== null;
    if (failed && response.body !== undefined && response.body !== null) {
      throw new Error("response: it has both a body and an error");
    }
    const status = response.status ?? (failed ? 400 : 200);
    if (!Number.isInteger(status) || status < 200 || status > 599) {
      throw new Error(`response.status: expected 200 to 599, got ${status}`);
    }
    const content = failed ? writeError(response.error) : writeBody(response.body);
    const headers = checkedHeaders(response.headers ?? {});
    if (content.contentType && !headers.has("content-type")) headers.set("content-type", content.contentType);
    const bodiless = status === 204 || status === 205 || status === 304;
    return { body: bodiless ? "" : content.body, http: { status, headers: [...headers] } };
  };
}

function plainWriter(type: Type, codecs: Codecs): (response: unknown) => Written {
  if (codecs.index.resolve(type).kind === "unit") return () => ({ body: "", http: { status: 204, headers: [] } });
  const optional = codecs.index.unwrapOptional(type).nothing !== undefined;
  const codec = codecs.for(type, { http: true });
  return (value) => {
    if (optional && (value === undefined || value === null)) throw new FtlError("not_found", "not found");
    return { body: codec.stringify(value, "response") };
  };
}

function contentWriter(type: Type, path: string, codecs: Codecs): ContentWriter {
  const { kind } = codecs.index.resolve(codecs.index.unwrapOptional(type).type);
  const codec = codecs.for(type, { http: true });
  const text = "text/plain; charset=utf-8";
  return (value) => {
    if (kind === "unit" || value === undefined) return { body: "" };
    if (kind === "bytes" && value instanceof Uint8Array) {
      // A copy, because the verb may reuse its buffer before the batch leaves.
      return { body: new Uint8Array(value), contentType: "application/octet-stream" };
    }
    if (kind === "string" && typeof value === "string") return { body: value, contentType: text };
    const json = codec.stringify(value, path);
    if (kind === "time" && value !== null) return { body: JSON.parse(json), contentType: text };
    const scalar = value !== null && (kind === "int" || kind === "float" || kind === "bool");
    return { body: json, contentType: scalar ? text : "application/json" };
  };
}

function checkedHeaders(given: Record<string, string[]>): Headers {
  const headers = new Headers();
  for (const [name, values] of Object.entries(given)) {
    try {
      for (const value of [values].flat()) headers.append(name, value);
    } catch {
      throw new Error(`response.headers[${JSON.stringify(name)}]: not a valid header name and value`);
    }
  }
  for (const name of framingHeaders) headers.delete(name);
  return headers;
}
