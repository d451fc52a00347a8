import { create, type MessageInitShape } from "@bufbuild/protobuf";
import { toText } from "@bufbuild/protobuf/txtpb";
import { declsOf, type Enum, type Field, type Module, type Realm, type Type } from "../../../schema/model.ts";
import {
  type PublicSchema_EnumSchema,
  type PublicSchema_FieldSchema,
  type PublicSchema_ModuleSchema,
  type PublicSchema_TypeSchema,
  type PublicSchema_VariantSchema,
  PublicSchemaSchema,
} from "../../../schema/proto/xyz/block/ftl/v1/schema_pb.ts";
import { preamble } from "./preamble.ts";
import { scalars, styles } from "./vocabulary.ts";

export function printPublicSchema({ name, modules }: Realm): string {
  return preamble(name) + toText(PublicSchemaSchema, create(PublicSchemaSchema, { module: modules.map(module) }));
}

function module(source: Module): MessageInitShape<typeof PublicSchema_ModuleSchema> {
  return {
    ...named(source),
    verb: declsOf(source, "verb").map((verb) => ({
      ...named(verb),
      request: type(verb.request),
      response: type(verb.response),
      strict: verb.strict,
      requestHeader: verb.requestHeaders,
      responseHeader: verb.responseHeaders,
    })),
    data: declsOf(source, "data").map((data) => ({
      ...named(data),
      param: data.params,
      field: data.fields.map(field),
      strict: data.strict,
    })),
    enum: declsOf(source, "enum").map(enumeration),
    alias: declsOf(source, "typealias").map((alias) => ({ ...field(alias), param: alias.params })),
  };
}

function enumeration(decl: Enum): MessageInitShape<typeof PublicSchema_EnumSchema> {
  const head = { ...named(decl), style: styles[decl.style] };
  switch (decl.style) {
    case "value":
      return { ...head, variant: decl.variants.map((each) => ({ ...named(each), value: literal(each.value) })) };
    case "type":
      return { ...head, param: decl.params, variant: decl.variants.map(field) };
    case "tagged": {
      const variant = decl.variants.map((each) => ({
        ...named(each),
        value: literal(each.value),
        field: each.fields.map(field),
      }));
      return { ...head, param: decl.params, tag: decl.tag, variant };
    }
  }
}

function literal(value: string | number | boolean): MessageInitShape<typeof PublicSchema_VariantSchema>["value"] {
  if (typeof value === "string") return { case: "text", value };
  return typeof value === "number" ? { case: "number", value } : { case: "flag", value };
}

function field(source: Field): Omit<MessageInitShape<typeof PublicSchema_FieldSchema>, "$typeName"> {
  return { ...named(source), type: type(source.type) };
}

function type(source: Type): MessageInitShape<typeof PublicSchema_TypeSchema> {
  const heldAs = "as" in source ? source.as : undefined;
  switch (source.kind) {
    case "array":
      return { kind: { case: "array", value: type(source.element) } };
    case "map":
      return { kind: { case: "map", value: { key: type(source.key), value: type(source.value) } }, heldAs };
    case "optional":
      return { kind: { case: "optional", value: type(source.type) }, heldAs };
    case "ref":
      return { kind: { case: "ref", value: { ...source.ref, arg: source.args?.map(type) } } };
    case "param":
      return { kind: { case: "param", value: source.name } };
    case "verb":
      return { kind: { case: "verb", value: { request: type(source.request), response: type(source.response) } } };
    default:
      return { kind: { case: "scalar", value: scalars[source.kind] }, heldAs };
  }
}

function named({ name, doc }: { name: string; doc?: string }): { name: string; doc: string | undefined } {
  return { name, doc };
}
