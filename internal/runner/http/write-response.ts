import type { Codecs } from "../../../schema/codec/codecs.ts";
import { allowsMediaType, type Content, type Reply, replyOf, resultHeader } from "../../../schema/http/content.ts";
import type { Verb } from "../../../schema/model.ts";
import type { Body, HttpHead } from "../../router/call.ts";
import type { Result, UnstructuredBinary } from "../../sdk/api/agents.ts";
import type { HttpResponse } from "../../sdk/api/builtin.ts";

export interface Written {
  body: Body;
  http?: HttpHead;
}

type Writer = (response: unknown) => Written;
type ContentWriter = (value: unknown) => { body: Body; contentType?: string };

/** The server frames the message itself: a verb's own values for these would corrupt the connection. */
export const framingHeaders: readonly string[] = ["content-length", "transfer-encoding", "connection"];

export function responseWriter(verb: Verb, codecs: Codecs): Writer {
  return replyWriter(replyOf(verb.response, codecs.index), codecs);
}

export function replyWriter(reply: Reply, codecs: Codecs): Writer {
  switch (reply.kind) {
    case "full":
      return fullWriter(reply, codecs);
    case "value":
      return valueWriter(reply.content, codecs);
    case "optional": {
      const write = replyWriter(reply.present, codecs);
      const absent = marked("none", 404, JSON.stringify({ code: "not_found", message: "not found" }));
      return (value) => (value === undefined || value === null ? absent : write(value));
    }
    case "result": {
      const write = replyWriter(reply.ok, codecs);
      const codec = codecs.for(reply.error, { http: true });
      return (value) => {
        const result = value as Result<unknown, unknown> | undefined;
        if (typeof result?.ok !== "boolean") throw new Error("response: expected a Result");
        if (result.ok) return write(result.value);
        return marked("error", reply.errStatus, codec.stringify(result.error, "response.error"));
      };
    }
  }
}

function marked(meaning: string, status: number, body: string): Written {
  const headers = Object.entries({ "content-type": "application/json", [resultHeader]: meaning });
  return { body, http: { status, headers } };
}

function valueWriter(content: Content, codecs: Codecs): Writer {
  if (content.as === "none") return () => ({ body: "", http: { status: 204, headers: [] } });
  if (content.as !== "binary") {
    const codec = codecs.for(content.type, { http: true });
    return (value) => ({ body: codec.stringify(value, "response") });
  }
  return (value) => {
    const { body, contentType } = writeBinary(value, content.mimeTypes, "response");
    const headers = Object.entries({ "content-type": contentType, "x-content-type-options": "nosniff" });
    return { body, http: { status: 200, headers } };
  };
}

function fullWriter({ body, error }: Reply & { kind: "full" }, codecs: Codecs): Writer {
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

function contentWriter(content: Content, path: string, codecs: Codecs): ContentWriter {
  const { kind } = codecs.index.unwrapOptional(content.type).type;
  const codec = codecs.for(content.type, { http: true });
  const text = "text/plain; charset=utf-8";
  return (value) => {
    if (content.as === "none" || value === undefined) return { body: "" };
    if (content.as === "binary" && value !== null) return writeBinary(value, content.mimeTypes, path);
    if (content.as === "bytes" && value instanceof Uint8Array) {
      return writeBinary({ bytes: value, mimeType: "application/octet-stream" }, [], path);
    }
    if (kind === "string" && typeof value === "string") return { body: value, contentType: text };
    const json = codec.stringify(value, path);
    if (content.as !== "text" || value === null) return { body: json, contentType: "application/json" };
    return { body: kind === "time" ? JSON.parse(json) : json, contentType: text };
  };
}

function writeBinary(value: unknown, allowed: string[], path: string): { body: Body; contentType: string } {
  const { bytes, mimeType }: Partial<UnstructuredBinary> = value ?? {};
  if (!(bytes instanceof Uint8Array)) throw new Error(`${path}.bytes: expected a Uint8Array`);
  if (typeof mimeType !== "string" || !/^[!-~]+\/[ -~]+$/.test(mimeType) || !allowsMediaType(allowed, mimeType)) {
    throw new Error(`${path}.mimeType: expected ${allowed.join(" or ") || "a media type"}`);
  }
  // A copy, because the verb may reuse its buffer before the batch leaves.
  return { body: new Uint8Array(bytes), contentType: mimeType };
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
