import type { Codecs } from "../../../schema/codec/codecs.ts";
import { FtlError } from "../../../schema/errors.ts";
import { allowsMediaType, plainContent } from "../../../schema/http/content.ts";
import type { Field, Type } from "../../../schema/model.ts";
import type { TypeIndex } from "../../../schema/type-index.ts";

export type TextValue = string | { field: string; bytes: Uint8Array; mimeType: string };

/** Values by name, from a path, a query or a form. Only a form can hold a file. */
export type TextValues = Map<string, TextValue[]>;

export function collect(pairs: Iterable<[string, TextValue]>): TextValues {
  const values: TextValues = new Map();
  for (const [name, value] of pairs) {
    const list = values.get(name);
    if (list) list.push(value);
    else values.set(name, [value]);
  }
  return values;
}

/**
 * Turns text into the JSON that `type` expects. Text that does not fit is left as it is,
 * so that the codec refuses it with its usual message.
 */
export function scalarReader(type: Type, index: TypeIndex): (text: string) => unknown {
  const { type: inner, nothing } = index.unwrapOptional(type);
  const shape = index.resolve(inner);
  if (shape.kind === "string" || shape.kind === "any") return (text) => text;
  const numbered = shape.kind === "enum" && shape.style === "value" && typeof shape.variants[0]?.value === "number";
  const read = textReaders[numbered ? "int" : shape.kind] ?? ((text: string) => text);
  // A form sends an empty text for an input that was left blank.
  return nothing ? (text) => (text === "" ? undefined : read(text)) : read;
}

const textReaders: Record<string, (text: string) => unknown> = {
  int: (text) => (!/^-?\d{1,20}$/.test(text) ? text : Number.isSafeInteger(Number(text)) ? Number(text) : BigInt(text)),
  float: (text) => (/^-?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i.test(text) ? Number(text) : text),
  // "on" is what a ticked checkbox sends.
  bool: (text) => (/^(true|1|on)$/i.test(text) ? true : /^(false|0|off)$/i.test(text) ? false : text),
};

/** Reads the values of one name: all for a list, and otherwise the only one. */
export function valuesReader(type: Type, index: TypeIndex): (values: TextValue[]) => unknown {
  const shape = index.resolve(index.unwrapOptional(type).type);
  const each = shape.kind === "array" ? shape.element : type;
  const [readText, readFile] = [scalarReader(each, index), fileReader(each, index)];
  const read = (value: TextValue): unknown => (typeof value === "string" ? readText(value) : readFile(value));
  if (shape.kind === "array") return (values) => values.map(read);
  return (values) => (values.length === 1 ? read(values[0] as string) : values.map(read));
}

function fileReader(type: Type, index: TypeIndex): (file: Exclude<TextValue, string>) => unknown {
  const content = plainContent(type, index);
  if (content.as !== "binary") return ({ bytes }) => bytes.toBase64();
  const { nothing } = index.unwrapOptional(type);
  return ({ field, bytes, mimeType }) => {
    // A form sends an empty file for an input that was left blank.
    if (nothing && bytes.length === 0) return undefined;
    if (allowsMediaType(content.mimeTypes, mimeType)) return { bytes: bytes.toBase64(), mimeType };
    throw new FtlError(
      "invalid_argument",
      `body.${field}: expected ${content.mimeTypes.join(" or ")}, got ${mimeType}`,
    );
  };
}

/** Builds the JSON object for data or a map. With `keepUnknown`, strict data sees the names that it lacks. */
export function objectReader(
  type: Type,
  { index }: Codecs,
  keepUnknown = false,
): (values: TextValues) => Record<string, unknown> {
  const shape = index.resolve(index.unwrapOptional(type).type);
  if (shape.kind === "map") {
    const read = valuesReader(shape.value, index);
    return (values) => Object.fromEntries([...values].map(([name, list]) => [name, read(list)]));
  }
  const fields = shape.kind === "data" ? shape.fields : [];
  const readers = new Map(
    fields.flatMap((field) => spellings(field).map((name) => [name, valuesReader(field.type, index)] as const)),
  );
  // There is no other way to send an empty list.
  const lists = fields.filter((field) => index.unalias(field.type).kind === "array");
  return (values) => {
    const entries: [string, unknown][] = [];
    for (const field of lists) if (!spellings(field).some((name) => values.has(name))) entries.push([field.name, []]);
    for (const [name, list] of values) {
      const read = readers.get(name);
      if (read || keepUnknown) entries.push([name, read ? read(list) : list[0]]);
    }
    return Object.fromEntries(entries);
  };
}

export function spellings({ name, alias }: Field): string[] {
  return alias === undefined ? [name] : [name, alias];
}
