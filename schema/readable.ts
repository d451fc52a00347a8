import type { Field, Type } from "./model.ts";
import { printLiteral, printType } from "./text/print-type.ts";
import type { Shape, TypeIndex } from "./type-index.ts";

interface IndexedType {
  type: Type;
  index: TypeIndex;
}

export interface ReadableOptions {
  /** The reader refuses unknown fields everywhere. */
  strict?: boolean;
  /** Fields are written under their aliases, and the reader of a response knows no other name. */
  http?: "request" | "response";
  /** The name of the root in the reasons. */
  path?: string;
}

type Literal = string | number | boolean;
type MapType = Extract<Type, { kind: "map" }>;

/** An object, or one variant of a union of objects. */
interface Form {
  fields: Field[];
  strict?: true;
  tag?: { name: string; value: Literal };
}

/** Only a generic type that expands without end, which validation reports, gets near these. */
const limits = { keyLength: 20_000, pathLength: 2000, pairs: 20_000 };
const tooLarge = "the types are too large to compare";

/** The reasons why JSON written as one type might not decode as the other. None means that it always does. */
export function readable(written: IndexedType, reader: IndexedType, options: ReadableOptions = {}): string[] {
  const comparison = new Comparison(written.index, reader.index, options);
  comparison.compare(written.type, reader.type, options.path ?? "");
  return [...comparison.reasons];
}

class Comparison {
  #mirror: Comparison | undefined;
  readonly #seen = new Set<string>();

  constructor(
    private readonly writerIndex: TypeIndex,
    private readonly readerIndex: TypeIndex,
    private readonly options: ReadableOptions,
    readonly reasons = new Set<string>(),
  ) {}

  compare(writtenType: Type, readerType: Type, path: string): void {
    if (this.reasons.has(tooLarge)) return;
    const written = this.writerIndex.unwrapOptional(writtenType);
    const reader = this.readerIndex.unwrapOptional(readerType);
    if (reader.type.kind === "any") return;
    if (written.nothing && !this.#mayBeAbsent(readerType)) this.#add(path, "may be null, but is required");

    const [writtenText, readerText] = [printType(written.type), printType(reader.type)];
    if (["ref", "array", "map", "verb"].includes(written.type.kind)) {
      const key = `${writtenText}\n${readerText}`;
      if (this.#seen.has(key)) return;
      this.#seen.add(key);
      if (key.length > limits.keyLength || path.length > limits.pathLength || this.#seen.size > limits.pairs) {
        this.reasons.add(tooLarge);
        return;
      }
    }
    if (!this.#shapes(this.writerIndex.resolve(written.type), this.readerIndex.resolve(reader.type), path)) {
      this.#add(path, `is written as ${writtenText}, but read as ${readerText}`);
    }
  }

  /** False if the two are of different natures. Finer differences are added to the reasons. */
  #shapes(written: Shape, reader: Shape, path: string): boolean {
    const values = valuesOf(written);
    const forms = formsOf(written);
    const integers = values?.every((value) => typeof value === "number");
    switch (reader.kind) {
      case "string":
        return ["string", "bytes", "time", "verb"].includes(written.kind) || integers === false;
      case "float":
        return written.kind === "float" || written.kind === "int" || integers === true;
      case "int":
        return written.kind === "int" ? !written.as || reader.as === "bigint" : integers === true;
      case "unit":
        return forms !== undefined || written.kind === "map";
      case "array":
        if (written.kind === "array") this.compare(written.element, reader.element, `${path}[]`);
        return written.kind === "array";
      case "map":
        return this.#map(written, reader, path);
      case "verb":
        if (written.kind !== "verb") return false;
        // The request travels the other way: from the reader to the verb that was named.
        this.#mirrored().compare(reader.request, written.request, `${path}(request)`);
        this.compare(written.response, reader.response, `${path}(response)`);
        return true;
      case "data":
      case "enum": {
        const known = valuesOf(reader);
        if (!known) return forms?.every((form) => this.#object(form, formsOf(reader) ?? [], path)) ?? false;
        for (const value of new Set(values).difference(new Set(known))) this.#unknownValue(path, value);
        return values !== undefined;
      }
      default:
        return written.kind === reader.kind;
    }
  }

  #map(written: Shape, reader: MapType, path: string): boolean {
    const anyKey = this.readerIndex.resolve(reader.key).kind === "string";
    if (written.kind === "map") {
      if (!anyKey) this.compare(written.key, reader.key, `${path}(key)`);
      this.compare(written.value, reader.value, `${path}[]`);
      return true;
    }
    if (written.kind !== "data" || !anyKey) return written.kind === "unit";
    for (const field of written.fields) this.compare(field.type, reader.value, join(path, field.name));
    return true;
  }

  #object(written: Form, readerForms: Form[], path: string): boolean {
    const tagName = readerForms[0]?.tag?.name;
    if (tagName !== undefined && tagName !== written.tag?.name) return false;
    const reader = readerForms.find((form) => !form.tag || form.tag.value === written.tag?.value);
    if (!reader) {
      if (written.tag) this.#unknownValue(join(path, written.tag.name), written.tag.value);
      return written.tag !== undefined;
    }

    const { http, strict } = this.options;
    const sent = new Map(written.fields.map((field) => [(http && field.alias) || field.name, field.type]));
    if (written.tag && !reader.tag) sent.set(written.tag.name, typeOfLiteral(written.tag.value));
    const unread = new Set(sent.keys());
    for (const { name, alias = name, type } of reader.fields) {
      const spelling = (http === "response" ? [alias] : [name, alias]).find((key) => sent.has(key));
      const sentType = spelling === undefined ? undefined : sent.get(spelling);
      const place = join(path, http ? alias : name);
      const known = valuesOf(this.readerIndex.resolve(this.readerIndex.unwrapOptional(type).type));
      if (known && written.tag && spelling === written.tag.name) {
        if (!known.some((value) => value === written.tag?.value)) this.#unknownValue(place, written.tag.value);
      } else if (sentType) this.compare(sentType, type, place);
      else if (!this.#mayBeAbsent(type)) this.#add(place, "is required, but not written");
      unread.delete(name);
      unread.delete(alias);
    }
    if (http !== "response" && (strict || reader.strict)) {
      for (const key of unread) this.#add(join(path, key), "is written, but refused as an unknown field");
    }
    return true;
  }

  #mayBeAbsent(readerType: Type): boolean {
    const { type, nothing } = this.readerIndex.unwrapOptional(readerType);
    return nothing !== undefined || type.kind === "any" || type.kind === "unit";
  }

  #mirrored(): Comparison {
    this.#mirror ??= new Comparison(this.readerIndex, this.writerIndex, {}, this.reasons);
    this.#mirror.#mirror = this;
    return this.#mirror;
  }

  #unknownValue(path: string, value: Literal): void {
    this.#add(path, `may be ${printLiteral(value)}, which the reader does not know`);
  }

  #add(path: string, reason: string): void {
    this.reasons.add(path === "" ? reason : `${path}: ${reason}`);
  }
}

function valuesOf(shape: Shape): (string | number)[] | undefined {
  return shape.kind === "enum" && shape.style === "value" ? shape.variants.map(({ value }) => value) : undefined;
}

function formsOf(shape: Shape): Form[] | undefined {
  if (shape.kind === "unit") return [{ fields: [] }];
  if (shape.kind === "data") return [shape];
  if (shape.kind !== "enum" || shape.style === "value") return undefined;
  if (shape.style === "tagged") {
    return shape.variants.map(({ value, fields }) => ({ fields, tag: { name: shape.tag, value } }));
  }
  return shape.variants.map(({ name, type }) => ({
    fields: [{ name: "value", type }],
    tag: { name: "name", value: name },
  }));
}

function typeOfLiteral(value: Literal): Type {
  if (typeof value === "number") return Number.isInteger(value) ? { kind: "int" } : { kind: "float" };
  return { kind: typeof value === "string" ? "string" : "bool" };
}

function join(path: string, name: string): string {
  return path === "" ? name : `${path}.${name}`;
}
