import { fromText } from "@bufbuild/protobuf/txtpb";
import type { Module, Realm } from "../../../schema/model.ts";
import { escapeControls } from "../../../schema/names.ts";
import { normalizeModule } from "../../../schema/normalize.ts";
import {
  type PublicSchema_Enum,
  type PublicSchema_Module,
  type PublicSchema_Type,
  PublicSchemaSchema,
} from "../../../schema/proto/xyz/block/ftl/v1/schema_pb.ts";
import { validateSchema } from "../../../schema/validate/schema.ts";
import { checkModuleShape } from "../../../schema/validate/shape.ts";
import { Failure, messageOf } from "../../base/failure.ts";
import type { Source } from "../../base/text-file.ts";
import { formatVersion } from "./preamble.ts";
import { maxSchemaBytes, scalars, styles } from "./vocabulary.ts";

interface Named {
  name: string;
  doc: string;
}

/** Reads and validates a public schema, which somebody else wrote. */
export function parsePublicSchema({ label, text }: Source): Realm {
  checkSchemaSize(Buffer.byteLength(text), label);
  // Looked for first: a later format may have fields that the parser refuses.
  const version = Number(/^version ?: ?(\d{1,9})\b/m.exec(text)?.[1]);
  if (version > formatVersion) {
    throw new Failure(
      `${label}: format ${version} is from a newer FTL; this one reads up to ${formatVersion}`,
      "upgrade ftl",
    );
  }
  try {
    const message = fromText(PublicSchemaSchema, text);
    if (message.version !== formatVersion) throw new Error(`expected version: ${formatVersion}`);
    const realm: Realm = { name: message.realm, external: true, modules: message.module.map(module) };
    const [problem] = validateSchema({ realms: [realm] });
    if (problem) throw new Error(problem.message);
    return realm;
  } catch (error) {
    throw new Failure(`${label} is not a valid public schema: ${escapeControls(messageOf(error).slice(0, 500))}`);
  }
}

export function checkSchemaSize(bytes: number, label: string): void {
  if (bytes > maxSchemaBytes)
    throw new Failure(`${label} is too large: ${bytes} bytes, and at most ${maxSchemaBytes} are read`);
}

/** The functions below only rearrange. `checkModuleShape` then finds what is missing or out of place. */
function module(source: PublicSchema_Module): Module {
  const decls = [
    ...source.verb.map((verb) => ({
      ...head("verb", verb),
      request: type(verb.request),
      response: type(verb.response),
      ...(verb.strict && { strict: true }),
      ...(verb.requestHeader.length > 0 && { requestHeaders: verb.requestHeader }),
      ...(verb.responseHeader.length > 0 && { responseHeaders: verb.responseHeader }),
    })),
    ...source.data.map((data) => ({
      ...head("data", data),
      params: data.param,
      fields: data.field.map(field),
      ...(data.strict && { strict: true }),
    })),
    ...source.enum.map(enumeration),
    ...source.alias.map((alias) => ({ ...head("typealias", alias), params: alias.param, type: type(alias.type) })),
  ];
  return normalizeModule(checkModuleShape({ name: source.name, doc: source.doc, decls }));
}

function enumeration(source: PublicSchema_Enum): object {
  const style = nameIn(styles, source.style);
  const variants = source.variant.map((variant) => {
    if (style === "type") return field(variant);
    const { name, doc, value } = variant;
    return { name, doc, value: value.value, ...(style === "tagged" && { fields: variant.field.map(field) }) };
  });
  return {
    ...head("enum", source),
    style,
    variants,
    ...(source.param.length > 0 && { params: source.param }),
    ...(style === "tagged" && { tag: source.tag }),
  };
}

function type(source: PublicSchema_Type | undefined): object | undefined {
  if (!source) return undefined;
  const { kind, heldAs } = source;
  const held = heldAs === "" ? {} : { as: heldAs };
  switch (kind.case) {
    case "scalar":
      return { kind: nameIn(scalars, kind.value), ...held };
    case "array":
      return { kind: "array", element: type(kind.value) };
    case "map":
      return { kind: "map", key: type(kind.value.key), value: type(kind.value.value), ...held };
    case "optional":
      return { kind: "optional", type: type(kind.value), ...held };
    case "ref":
      return { kind: "ref", ref: { module: kind.value.module, name: kind.value.name }, args: kind.value.arg.map(type) };
    case "param":
      return { kind: "param", name: kind.value };
    case "verb":
      return { kind: "verb", request: type(kind.value.request), response: type(kind.value.response) };
    case undefined:
      return undefined;
  }
}

function field(source: Named & { type?: PublicSchema_Type }): object {
  return { name: source.name, doc: source.doc, type: type(source.type) };
}

function head(kind: string, { name, doc }: Named): object {
  return { kind, name, doc, visibility: "realm" };
}

function nameIn(names: Record<string, number>, value: number): string | undefined {
  return Object.keys(names).find((name) => names[name] === value);
}
