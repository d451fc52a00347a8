import type { Field, Type } from "../../../schema/model.ts";
import type { TypeIndex } from "../../../schema/type-index.ts";

type Json = Record<string, unknown>;

/**
 * A caller writes a field that it left out as null, which a foreign service may refuse, or take for "clear it".
 * This deletes each null whose field's type has no null. `json` must fit `type`.
 */
export function dropAbsentFields(json: unknown, type: Type, index: TypeIndex): void {
  if (typeof json !== "object" || json === null) return;
  const object = json as Json;
  const shape = index.resolve(index.unwrapOptional(type).type);
  let fields: Field[] = [];
  if (shape.kind === "array" || shape.kind === "map") {
    const inner = shape.kind === "array" ? shape.element : shape.value;
    for (const value of Object.values(object)) dropAbsentFields(value, inner, index);
  } else if (shape.kind === "data") {
    fields = shape.fields;
  } else if (shape.kind === "enum" && shape.style === "tagged") {
    fields = shape.variants.find(({ value }) => value === object[shape.tag])?.fields ?? [];
  }
  for (const field of fields.filter(({ name }) => Object.hasOwn(object, name))) {
    const { type: inner, nothing } = index.unwrapOptional(field.type);
    if (object[field.name] === null && nothing === "undefined" && inner.kind !== "any") delete object[field.name];
    else dropAbsentFields(object[field.name], inner, index);
  }
}
