import type { Codecs } from "../../../schema/codec/codecs.ts";
import type { Field, Type } from "../../../schema/model.ts";
import type { TypeIndex } from "../../../schema/type-index.ts";

/** Values by name, from a path, a query or a form. Only a form can hold a file. */
export type TextValues = Map<string, (string | Uint8Array)[]>;

export function collect(pairs: Iterable<[string, string | Uint8Array]>): TextValues {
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
export function valuesReader(type: Type, index: TypeIndex): (values: (string | Uint8Array)[]) => unknown {
  const shape = index.resolve(index.unwrapOptional(type).type);
  const readText = scalarReader(shape.kind === "array" ? shape.element : type, index);
  const read = (value: string | Uint8Array): unknown =>
    typeof value === "string" ? readText(value) : value.toBase64();
  if (shape.kind === "array") return (values) => values.map(read);
  return (values) => (values.length === 1 ? read(values[0] as string) : values.map(read));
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
