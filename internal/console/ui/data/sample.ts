import { wireName } from "../../../../schema/http/operation.ts";
import { type Field, refKey, type Type } from "../../../../schema/model.ts";
import type { TypeIndex } from "../../../../schema/type-index.ts";

/** Wide types that lead to wide types would otherwise fill the editor. */
const maxValues = 300;
const maxDepth = 12;

const texts: [RegExp, string][] = [
  [/e-?mail/i, "ada@example.com"],
  [/url|link/i, "https://example.com"],
  [/^name$/i, "Ada"],
  [/^id$|Id$/, "1"],
];

/** Makes JSON values that fit their types, for the user to edit. */
export class Sampler {
  readonly #index: TypeIndex;
  readonly #http: boolean;
  #left = maxValues;

  /** Over `http`, a field goes by its alias. */
  constructor(index: TypeIndex, options: { http: boolean }) {
    this.#index = index;
    this.#http = options.http;
  }

  fields(fields: Field[], inside: string[] = []): Record<string, unknown> {
    const entries = fields.map((field) => [
      this.#http ? wireName(field) : field.name,
      this.value(field.type, field.name, inside),
    ]);
    return Object.fromEntries(entries);
  }

  /** `inside` names the types around it: recursion ends at the first optional, list or map. */
  value(type: Type, name = "text", outer: string[] = []): unknown {
    if (outer.length > maxDepth) return null;
    const inside = type.kind === "ref" ? [...outer, refKey(type.ref)] : outer;
    const spent = this.#left-- <= 0;
    const stops = (inner: Type): boolean => spent || (inner.kind === "ref" && inside.includes(refKey(inner.ref)));
    const shape = this.#index.resolve(type);
    switch (shape.kind) {
      case "int":
      case "float":
        return 1;
      case "string":
        return texts.find(([pattern]) => pattern.test(name))?.[1] ?? name;
      case "bool":
        return false;
      case "bytes":
        return btoa("bytes");
      case "time":
        return new Date().toISOString().replace(/\.\d+/, "");
      case "verb":
        return "module.verb";
      case "optional":
        return stops(shape.type) ? null : this.value(shape.type, name, inside);
      case "array":
        return stops(shape.element) ? [] : [this.value(shape.element, name, inside)];
      case "map":
        return stops(shape.value)
          ? {}
          : { [String(this.value(shape.key, "key"))]: this.value(shape.value, "value", inside) };
      case "data":
        return this.fields(shape.fields, inside);
      case "enum": {
        if (shape.style === "value") return shape.variants[0]?.value;
        if (shape.style === "type") {
          const variant = shape.variants.find((one) => !stops(one.type)) ?? shape.variants[0];
          return variant && { name: variant.name, value: this.value(variant.type, name, inside) };
        }
        const variant =
          shape.variants.find((one) => !one.fields.some((field) => stops(field.type))) ?? shape.variants[0];
        return variant && { [shape.tag]: variant.value, ...this.fields(variant.fields, inside) };
      }
      case "any":
      case "unit":
      case "param":
        return {};
    }
  }
}
