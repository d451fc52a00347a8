import type { Field } from "../model.ts";
import type { TypeIndex } from "../type-index.ts";
import { type Content, mediaTypeOf, plainContent } from "./content.ts";
import { isRequired } from "./values.ts";

/** The field of a verb's request that a raw body fills. JSON and forms can fill it too, as they can any field. */
export type Upload = Content & { as: "binary"; field: Field };

/** `leftOver` are the fields that the path does not fill. */
export function uploadOf(leftOver: Field[], index: TypeIndex): Upload | undefined {
  const [field, ...others] = leftOver;
  if (!field || others.length > 0) return undefined;
  const content = plainContent(field.type, index);
  return content.as === "binary" ? { ...content, field } : undefined;
}

/** Whether a body may hold the request's fields. JSON is read whatever its label, as on any other route. */
export function mayHoldFields(body: Uint8Array, contentType: string | null, upload: Upload, index: TypeIndex): boolean {
  const type = mediaTypeOf(contentType);
  if (body.length === 0 || type === "application/json" || type === "multipart/form-data") return true;
  // Such a form holds no file, so it is of use only to leave the field out.
  if (type === "application/x-www-form-urlencoded" && !isRequired(upload.type, index)) return true;
  return /^\s*(\{|null\s*$|$)/.test(new TextDecoder().decode(body.subarray(0, 64)));
}
