import type { Codec, Codecs } from "../../../schema/codec/codecs.ts";
import { FtlError } from "../../../schema/errors.ts";
import { mediaTypeOf } from "../../../schema/http/content.ts";
import type { Type } from "../../../schema/model.ts";
import type { HttpParts } from "../../router/call.ts";
import { utf8 } from "../utf8.ts";
import { collect, objectReader, type TextValue, type TextValues } from "./text-values.ts";

// These turn a query or a body into JSON. The caller's codec then checks it.

export function queryReader(type: Type, codecs: Codecs): (query: string | undefined) => unknown {
  const read = objectReader(type, codecs);
  const codec = codecs.for(type, { http: true });
  return (query) => {
    const values = collect(new URLSearchParams(query));
    const json = values.get("@json")?.[0];
    return typeof json === "string" ? codec.readJson(json, "query") : read(values);
  };
}

export function bodyReader(type: Type, codecs: Codecs, codec: Codec): (body: Uint8Array, parts: HttpParts) => unknown {
  const { type: inner, nothing } = codecs.index.unwrapOptional(type);
  const isData = codecs.index.resolve(inner).kind === "data";
  const readForm = objectReader(type, codecs, true);
  return (body, { contentType }) => {
    if (body.length === 0) return isData && !nothing ? {} : undefined;
    const form = isData && contentType !== undefined ? contentType.toLowerCase() : "";
    if (form.startsWith("multipart/form-data")) return multipartValues(body, contentType as string).then(readForm);
    const text = utf8(body, "body");
    // `curl -d` labels everything a form, JSON too.
    const isForm = form.startsWith("application/x-www-form-urlencoded") && !/^\s*[{[]/.test(text);
    return isForm ? readForm(collect(new URLSearchParams(text))) : codec.readJson(text, "body");
  };
}

/** Stays synchronous unless `value` is a promise. */
export function andThen(value: unknown, next: (value: unknown) => unknown): unknown {
  return value instanceof Promise ? value.then(next) : next(value);
}

async function multipartValues(body: Uint8Array, contentType: string): Promise<TextValues> {
  const form = await new Response(body, { headers: { "content-type": contentType } }).formData().catch(() => {
    throw new FtlError("invalid_argument", "body: not a valid multipart form");
  });
  const pairs = [...form].map(
    async ([name, value]: [string, string | Blob]): Promise<[string, TextValue]> => [
      name,
      typeof value === "string"
        ? value
        : { field: name, bytes: await value.bytes(), mimeType: mediaTypeOf(value.type) },
    ],
  );
  return collect(await Promise.all(pairs));
}
