import { builtinArgs } from "../builtin.ts";
import type { Type } from "../model.ts";
import type { TypeIndex } from "../type-index.ts";

/** How a value travels as the whole of a body. A `binary` one brings its media type; an empty list allows any. */
export type Content =
  { as: "none" | "json" | "text" | "bytes"; type: Type } | { as: "binary"; type: Type; mimeTypes: string[] };

/** How what a verb or a method returns becomes a response. */
export type Reply =
  /** An `HttpResponse`. */
  | { kind: "full"; body: Content; error: Content }
  /** 404 for an absent value. */
  | { kind: "optional"; present: Reply }
  | { kind: "result"; ok: Reply; error: Type; errStatus: number }
  /** 200, or 204 with no content. */
  | { kind: "value"; content: Content };

/** The methods whose plain requests are filled from the query, and not from the body. */
export const queryMethods: readonly string[] = ["GET", "HEAD", "DELETE"];

/** Marks a response that stands for `Result.err` or for an absent value, where the status could also be a failure. */
export const resultHeader = "ftl-result";

/** The content of an `HttpRequest` or an `HttpResponse`, where scalars travel raw. */
export function rawContent(type: Type, index: TypeIndex): Content {
  const content = plainContent(type, index);
  if (content.as !== "json") return content;
  const { kind } = index.unwrapOptional(type).type;
  if (kind === "bytes") return { as: "bytes", type };
  return ["string", "int", "float", "bool", "time"].includes(kind) ? { as: "text", type } : content;
}

export function plainContent(type: Type, index: TypeIndex): Content {
  const inner = index.unwrapOptional(type).type;
  if (inner.kind === "ref" && builtinArgs(inner, "UnstructuredBinary")) {
    return { as: "binary", type, mimeTypes: inner.mimeTypes ?? [] };
  }
  return { as: inner.kind === "unit" ? "none" : "json", type };
}

export function replyOf(response: Type, index: TypeIndex, errStatus = 500): Reply {
  const { type, nothing } = index.unwrapOptional(response);
  if (nothing && type.kind !== "unit") return { kind: "optional", present: replyOf(type, index, errStatus) };
  const [body, failure] = builtinArgs(type, "HttpResponse") ?? [];
  if (body && failure) return { kind: "full", body: rawContent(body, index), error: rawContent(failure, index) };
  const [value, error] = builtinArgs(type, "Result") ?? [];
  if (value && error) return { kind: "result", ok: replyOf(value, index, errStatus), error, errStatus };
  return { kind: "value", content: plainContent(type, index) };
}

/** A `Content-Type` without its parameters. */
export function mediaTypeOf(contentType: string | null | undefined): string {
  return contentType?.split(";")[0]?.trim().toLowerCase() || "application/octet-stream";
}

/** `allowed` may hold ranges, such as `image/*`. */
export function allowsMediaType(allowed: string[], contentType: string | null): boolean {
  const type = mediaTypeOf(contentType);
  const names = [type, `${type.split("/")[0]}/*`, "*/*"];
  return allowed.length === 0 || allowed.some((name) => names.includes(mediaTypeOf(name)));
}
