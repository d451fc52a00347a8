import { exactNumber } from "../../../../schema/codec/scalars.ts";
import { FtlError } from "../../../../schema/errors.ts";
import { headerProblem } from "../../../sdk/envelope.ts";
import type { Encoding, Operation, Parameter } from "../bridge.ts";
import { nodeOf } from "./document.ts";

interface HttpRequest {
  /** With its query. */
  path: string;
  headers: [string, string][];
  body: string | Uint8Array | undefined;
}

const separators: Partial<Record<Parameter["style"], string>> = { spaceDelimited: "%20", pipeDelimited: "|" };

/** Lays a verb's request out as its operation describes. A value can never change which operation is reached. */
export function httpRequest(operation: Operation, request: unknown): HttpRequest {
  const fields = new Map(Object.entries(nodeOf(request)));
  const segments = new Map<string, string>();
  const query: string[] = [];
  const headers: [string, string][] = [];
  for (const parameter of operation.parameters) {
    const sent = fields.get(parameter.field);
    if (sent === undefined || sent === null) continue;
    const value = parameter.style === "json" ? jsonOf(sent) : sent;
    if (parameter.in === "query") query.push(...queryPairs(parameter, value));
    else if (parameter.in === "path") segments.set(parameter.name, joined(value, parameter.explode, escaped));
    else headers.push([parameter.name, joined(value, parameter.explode, plain)]);
  }
  for (const [name, value] of headers) {
    const problem = headerProblem(name, value);
    if (problem) throw new FtlError("invalid_argument", problem);
  }
  const path = operation.path.replace(/\{([^}]*)\}/g, (_, name: string) => {
    const segment = segments.get(name) ?? "";
    if (/^\.{0,2}$/.test(segment))
      throw new FtlError("invalid_argument", `request.${name} cannot be empty, "." or ".."`);
    return segment;
  });

  const content = fields.get("body");
  const sendsBody = content !== undefined && !/^(GET|HEAD)$/.test(operation.method);
  const body = operation.body && sendsBody ? encodeBody(operation.body.encoding, content) : undefined;
  if (operation.body && body !== undefined) headers.push(["content-type", operation.body.mediaType]);
  if (operation.response) headers.push(["accept", operation.response.mediaType]);
  return { path: query.length > 0 ? `${path}?${query.join("&")}` : path, headers, body };
}

function encodeBody(encoding: Encoding, content: unknown): string | Uint8Array {
  switch (encoding) {
    case "json":
      return jsonOf(content);
    case "form":
      return queryPairs({ name: "", style: "form", explode: true }, content).join("&");
    case "text":
      return plain(content);
    case "bytes":
      return Uint8Array.fromBase64(plain(content));
  }
}

function queryPairs({ name, style, explode }: Pick<Parameter, "name" | "style" | "explode">, value: unknown): string[] {
  const pairs = (key: string, held: unknown): string[] =>
    [held].flat().flatMap((each) => (each === null ? [] : [`${escaped(key)}=${escaped(each)}`]));
  if (typeof value !== "object" || (Array.isArray(value) && explode)) return pairs(name, value);
  if (Array.isArray(value) || (!explode && style !== "deepObject")) {
    return [`${escaped(name)}=${joined(value, false, escaped, separators[style])}`];
  }
  return Object.entries(nodeOf(value)).flatMap(([key, held]) =>
    pairs(style === "deepObject" ? `${name}[${key}]` : key, held),
  );
}

function joined(value: unknown, explode: boolean, write: (value: unknown) => string, separator = ","): string {
  if (typeof value !== "object" || Array.isArray(value)) return [value].flat().map(write).join(separator);
  const entries = Object.entries(nodeOf(value)).map((entry) => entry.map(write).join(explode ? "=" : separator));
  return entries.join(separator);
}

function escaped(value: unknown): string {
  return encodeURIComponent(plain(value).toWellFormed());
}

function plain(value: unknown): string {
  return typeof value === "object" ? jsonOf(value) : String(value);
}

function jsonOf(value: unknown): string {
  return JSON.stringify(value, (_, inner: unknown) => (typeof inner === "bigint" ? exactNumber(inner) : inner));
}
