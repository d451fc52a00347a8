import { builtinArgs } from "../../../schema/builtin.ts";
import type { Codec, Codecs } from "../../../schema/codec/codecs.ts";
import { mediaTypeOf, plainContent, queryMethods, rawContent } from "../../../schema/http/content.ts";
import { uploadOf } from "../../../schema/http/upload.ts";
import type { Type, Verb } from "../../../schema/model.ts";
import type { HttpParts } from "../../router/call.ts";
import { utf8 } from "../utf8.ts";
import { bindUpload } from "./bind-upload.ts";
import { andThen, bodyReader, queryReader } from "./read-parts.ts";
import { collect, objectReader, scalarReader, spellings } from "./text-values.ts";

/** Gives the verb's request, or a promise of it where the body is a multipart form. */
type Binder = (body: Uint8Array, parts: HttpParts) => unknown;

export function requestBinder(verb: Verb, codecs: Codecs): Binder {
  const [body, path, query] = builtinArgs(codecs.index.unalias(verb.request), "HttpRequest") ?? [];
  const codecFor = (type: Type): Codec => codecs.for(type, { strict: verb.strict, http: true });
  if (!body || !path || !query) return plainBinder(verb.request, codecs, codecFor(verb.request));

  const readPath = pathBinder(path, codecs);
  const readQuery = queryReader(query, codecs);
  const readBody = bodyBinder(body, codecs, codecFor(body));
  const queryCodec = codecs.for(query, { http: true });
  return (bytes, parts) => {
    const { method, path, headers } = parts;
    const pathParameters = readPath(parts.params ?? {});
    const query = queryCodec.decode(readQuery(parts.query), "query");
    return andThen(readBody(bytes, parts), (body) => ({ method, path, pathParameters, query, headers, body }));
  };
}

function pathBinder(type: Type, codecs: Codecs): (params: Record<string, string>) => unknown {
  const { kind } = codecs.index.resolve(type);
  if (kind === "unit") return () => undefined;
  const codec = codecs.for(type, { http: true });
  if (kind === "data" || kind === "map") {
    const read = objectReader(type, codecs);
    return (params) => codec.decode(read(collect(Object.entries(params))), "path");
  }
  const read = scalarReader(type, codecs.index);
  return (params) => {
    const [name, text = ""] = Object.entries(params)[0] ?? [];
    return codec.decode(read(text), `path.${name}`);
  };
}

function bodyBinder(type: Type, codecs: Codecs, codec: Codec): Binder {
  const { type: inner, nothing } = codecs.index.unwrapOptional(type);
  const read = scalarReader(type, codecs.index);
  const unlessAbsent =
    (bind: Binder): Binder =>
    (bytes, parts) =>
      nothing && bytes.length === 0 ? codec.decode(undefined, "body") : bind(bytes, parts);
  switch (rawContent(type, codecs.index).as) {
    case "none":
      return () => undefined;
    case "bytes":
      // A copy, because the bytes are a view into a batch that holds other requests.
      return unlessAbsent((bytes) => new Uint8Array(bytes));
    case "binary":
      return unlessAbsent((bytes, { contentType = "application/json" }) => ({
        bytes: new Uint8Array(bytes),
        mimeType: mediaTypeOf(contentType),
      }));
    case "text":
      if (inner.kind === "string") return unlessAbsent((bytes) => utf8(bytes, "body"));
      return (bytes) => codec.decode(read(utf8(bytes, "body").trim()), "body");
    case "json": {
      const readBody = bodyReader(type, codecs, codec);
      return (bytes, parts) => andThen(readBody(bytes, parts), (json) => codec.decode(json, "body"));
    }
  }
}

/** Fills an ordinary request from the path, and then from the query or the body. */
function plainBinder(type: Type, codecs: Codecs, codec: Codec): Binder {
  const shape = codecs.index.resolve(codecs.index.unwrapOptional(type).type);
  if (plainContent(type, codecs.index).as !== "json") return bodyBinder(type, codecs, codec);
  const readQuery = queryReader(type, codecs);
  const readBody = bodyReader(type, codecs, codec);
  const declared = shape.kind === "data" ? shape.fields : [];
  const fields = declared.map((field) => ({
    names: spellings(field),
    read: scalarReader(field.type, codecs.index),
    codec: codecs.for(field.type, { http: true }),
  }));

  const decode = (json: unknown, params: HttpParts["params"], source: string): unknown => {
    const given = params && Object.entries(params);
    if (!given?.length) return codec.decode(json, source);
    const object = json ?? {};
    if (typeof object !== "object" || Array.isArray(object)) return codec.decode(object, source);
    for (const [name, text] of given) {
      const field = fields.find(({ names }) => names.includes(name));
      if (!field) continue;
      const value = field.read(text);
      field.codec.decode(value, `path.${name}`);
      // Under neither spelling may the body overrule the path.
      for (const spelling of field.names) Reflect.deleteProperty(object, spelling);
      Object.defineProperty(object, name, { value, enumerable: true });
    }
    return codec.decode(object, source);
  };
  const bindFields: Binder = (bytes, parts) =>
    queryMethods.includes(parts.method)
      ? decode(readQuery(parts.query), parts.params, "query")
      : andThen(readBody(bytes, parts), (json) => decode(json, parts.params, "body"));
  if (!declared.some((field) => uploadOf([field], codecs.index))) return bindFields;

  return (body, parts) => {
    const { method, params = {}, contentType } = parts;
    const leftOver = declared.filter((field) => !spellings(field).some((name) => Object.hasOwn(params, name)));
    const upload = queryMethods.includes(method) ? undefined : uploadOf(leftOver, codecs.index);
    if (!upload) return bindFields(body, parts);
    const { name } = upload.field;
    return bindUpload({ body, contentType }, upload, codecs.index, {
      asFields: () => bindFields(body, parts),
      asFile(mimeType) {
        // The bytes go round the codec, which would want them in base64. They are a view into a batch, so they are copied.
        const request = decode({ [name]: { bytes: "", mimeType } }, params, "body") as object;
        return { ...request, [name]: { bytes: new Uint8Array(body), mimeType } };
      },
    });
  };
}
