import { wireName } from "./http/operation.ts";
import { isRequired } from "./http/values.ts";
import type { Data, Enum, Field, Type } from "./model.ts";
import { NamedTypes, namedNumbers, variantsOf } from "./named-types.ts";
import type { TypeIndex } from "./type-index.ts";

export type JsonSchema = Record<string, unknown>;

export const jsonSchemaDialect = "https://json-schema.org/draft/2020-12/schema";

/**
 * Describes the JSON of types, and gathers the named ones in `definitions`. For `openapi` it writes that standard's
 * dialect of version 3.0, and gives fields their names over HTTP.
 */
export class JsonSchemas {
  readonly #index: TypeIndex;
  readonly #openapi: boolean;
  readonly #named: NamedTypes<JsonSchema>;

  constructor(index: TypeIndex, { openapi = false } = {}) {
    this.#index = index;
    this.#openapi = openapi;
    this.#named = new NamedTypes(index, {
      spell: (words) => words.map((word) => word.join(".").replace(/[^\w.-]/g, "_")).join("_"),
      define: (decl) => documented(this.#define(decl), decl.doc),
    });
  }

  get definitions(): Record<string, JsonSchema> {
    return Object.fromEntries(this.#named.all());
  }

  of(written: Type): JsonSchema {
    const { type, nothing } = this.#index.unwrapOptional(written);
    const present = this.#present(type);
    if (!nothing || type.kind === "any") return present;
    if (!this.#openapi) return { anyOf: [present, { type: "null" }] };
    return { ...("$ref" in present ? { allOf: [present] } : present), nullable: true };
  }

  /** `tag` is the field that marks a variant. */
  object(fields: Field[], { strict = false, tag }: { strict?: boolean; tag?: [string, unknown] } = {}): JsonSchema {
    const nameOf = (field: Field): string => (this.#openapi ? wireName(field) : field.name);
    const properties = fields.map((field) => [nameOf(field), documented(this.of(field.type), field.doc)]);
    const required = fields.filter(({ type }) => isRequired(type, this.#index)).map(nameOf);
    if (tag) {
      properties.unshift([tag[0], valuesOf([tag[1]])]);
      required.unshift(tag[0]);
    }
    return {
      type: "object",
      properties: Object.fromEntries(properties),
      ...(required.length > 0 && { required }),
      ...(strict && { additionalProperties: false }),
    };
  }

  #present(type: Type): JsonSchema {
    switch (type.kind) {
      case "string":
        return { type: "string" };
      case "bool":
        return { type: "boolean" };
      case "int":
        return { type: "integer", ...(this.#openapi && { format: "int64" }) };
      case "float":
        return { type: "number", ...(this.#openapi && { format: "double" }) };
      case "time":
        return { type: "string", format: "date-time" };
      case "bytes":
        return { type: "string", ...(this.#openapi ? { format: "byte" } : { contentEncoding: "base64" }) };
      case "unit":
        return { type: "object" };
      case "verb":
        return { type: "string", description: "A verb, written module.verb" };
      case "array":
        return { type: "array", items: this.of(type.element) };
      case "map":
        return { type: "object", additionalProperties: this.of(type.value), ...this.#keys(type.key) };
      case "ref":
        return { $ref: `#/${this.#openapi ? "components/schemas" : "$defs"}/${this.#named.nameOf(type)}` };
      case "any":
      case "optional":
      case "param":
        return {};
    }
  }

  #keys(type: Type): JsonSchema {
    const key = this.#index.resolve(type);
    if (this.#openapi) return {};
    if (key.kind === "int") return { propertyNames: { pattern: "^(0|-?[1-9][0-9]*)$" } };
    const listed = key.kind === "enum" && key.style === "value";
    return listed ? { propertyNames: { enum: key.variants.map(({ value }) => String(value)) } } : {};
  }

  #define(decl: Data | Enum): JsonSchema {
    if (decl.kind === "data") return this.object(decl.fields, { strict: decl.strict === true });
    if (decl.style === "value") {
      const names = this.#openapi && namedNumbers(decl)?.map(({ name }) => name);
      return { ...valuesOf(decl.variants.map(({ value }) => value)), ...(names && { "x-enum-varnames": names }) };
    }
    return { oneOf: variantsOf(decl).map(({ tag, fields, doc }) => documented(this.object(fields, { tag }), doc)) };
  }
}

/** Beside a `$ref`, OpenAPI 3.0 ignores every other key. */
function documented(schema: JsonSchema, description: string | undefined): JsonSchema {
  return description === undefined ? schema : { ...("$ref" in schema ? { allOf: [schema] } : schema), description };
}

function valuesOf(values: unknown[]): JsonSchema {
  return { type: typeof values[0] === "number" ? "integer" : typeof values[0], enum: values };
}
