import { builtinArgs } from "../builtin.ts";
import { docComment } from "../doc-comment.ts";
import { wireName } from "../http/operation.ts";
import { isRequired } from "../http/values.ts";
import type { Data, Enum, Field, Type } from "../model.ts";
import { NamedTypes, namedNumbers, variantsOf } from "../named-types.ts";
import { isIdentifier, quote } from "../names.ts";
import { printType } from "../text/print-type.ts";
import type { TypeIndex } from "../type-index.ts";
import { runtimeNames } from "./runtime.ts";

export const plain = '"plain"';

const scalars = { string: "string", bool: "boolean", float: "number", time: "Date", bytes: "Uint8Array" } as const;

/** Writes a client's TypeScript types, and the shapes by which its runtime turns JSON into them. */
export class ClientTypes {
  readonly #index: TypeIndex;
  readonly #named: NamedTypes<{
    type: string;
    isObject: boolean;
    doc: string | undefined;
    members: string[] | undefined;
  }>;
  readonly #shapes = new Map<string, string>();

  constructor(index: TypeIndex) {
    this.#index = index;
    this.#named = new NamedTypes(index, {
      spell: (words) => words.flat().map(clientTypeNamePart).join("").replace(/^\d/, "_$&"),
      define: (decl) => ({
        type: this.#define(decl),
        isObject: decl.kind === "data",
        doc: decl.doc,
        members: namedNumbers(decl)?.map(
          ({ name, value, doc }) => `${docComment(doc)}${propertyKey(name)}: ${JSON.stringify(value)},`,
        ),
      }),
      reserved: runtimeNames,
    });
  }

  declarations(): string[] {
    const types = this.#named.all().map(([name, { type, isObject, doc, members }]) => {
      const names = members ? `\nexport const ${name} = ${block(members)} as const;` : "";
      return `${docComment(doc)}export ${isObject ? `interface ${name} ${type}` : `type ${name} = ${type};`}${names}`;
    });
    const shapes = [...this.#shapes]
      .filter(([, shape]) => shape !== plain)
      .map(([key, shape]) => `${quote(key)}: ${shape},`);
    return [...types, `const shapes: Record<string, WireShape> = ${block(shapes)};`];
  }

  of(written: Type): string {
    const { type, nothing } = this.#index.unwrapOptional(written);
    return `${this.#present(type)}${nothing && type.kind !== "any" ? " | null" : ""}`;
  }

  /** `optional` may overrule the type, for a list that need not be sent. */
  member(field: Field, optional: boolean = !isRequired(field.type, this.#index)): string {
    const type = this.of(field.type);
    return `${docComment(field.doc)}${propertyKey(wireName(field))}${optional ? `?: ${type} | undefined` : `: ${type}`};`;
  }

  shapeOf(written: Type): string {
    const { type } = this.#index.unwrapOptional(written);
    if (type.kind === "time" || type.kind === "bytes") return quote(type.kind);
    if (type.kind === "int") return type.as ? '"bigint"' : plain;
    if (type.kind === "array" || type.kind === "map") {
      const each = this.shapeOf(type.kind === "array" ? type.element : type.value);
      return each === plain ? plain : `{ each: ${each} }`;
    }
    if (type.kind !== "ref") return plain;
    const key = printType(type);
    if (!this.#shapes.has(key)) {
      // Meanwhile it counts as not plain, since it may contain itself.
      this.#shapes.set(key, "");
      this.#shapes.set(key, this.#declaredShape(this.#index.resolve(type) as Data | Enum));
    }
    return this.#shapes.get(key) === plain ? plain : `{ named: ${quote(key)} }`;
  }

  #declaredShape(decl: Data | Enum): string {
    const list = (pairs: [unknown, string][]): string =>
      pairs.flatMap(([key, shape]) => (shape === plain ? [] : [`[${JSON.stringify(key)}, ${shape}]`])).join(", ");
    const objectShape = (fields: Field[]): string => {
      const special = list(fields.map((field) => [wireName(field), this.shapeOf(field.type)]));
      return special ? `{ fields: [${special}] }` : plain;
    };
    if (decl.kind === "data") return objectShape(decl.fields);
    if (decl.style === "value") return plain;
    const variants = variantsOf(decl);
    const special = list(variants.map(({ tag, fields }) => [tag[1], objectShape(fields)]));
    return special ? `{ tag: ${JSON.stringify(variants[0]?.tag[0])}, variants: [${special}] }` : plain;
  }

  #present(type: Type): string {
    switch (type.kind) {
      case "int":
        return type.as ?? "number";
      case "unit":
        return "Record<string, never>";
      case "verb":
        return "string";
      case "array": {
        const element = this.of(type.element);
        return /^\w+$/.test(element) ? `${element}[]` : `(${element})[]`;
      }
      case "map":
        return this.#index.resolve(type.key).kind === "enum"
          ? `{ [Key in ${this.of(type.key)}]?: ${this.of(type.value)} }`
          : `{ [key: string]: ${this.of(type.value)} }`;
      case "ref": {
        if (!builtinArgs(type, "UnstructuredBinary")) return this.#named.nameOf(type);
        const listed = type.mimeTypes?.length && !type.mimeTypes.join().includes("*");
        return `{ bytes: Uint8Array; mimeType: ${listed ? type.mimeTypes?.map(quote).join(" | ") : "string"} }`;
      }
      case "any":
      case "optional":
      case "param":
        return "unknown";
      default:
        return scalars[type.kind];
    }
  }

  #define(decl: Data | Enum): string {
    const members = (fields: Field[]): string[] => fields.map((field) => this.member(field));
    if (decl.kind === "data") return block(members(decl.fields));
    if (decl.style === "value") return decl.variants.map(({ value }) => JSON.stringify(value)).join(" | ");
    return variantsOf(decl)
      .map(({ tag: [name, value], fields }) =>
        block([`${propertyKey(name)}: ${JSON.stringify(value)};`, ...members(fields)]),
      )
      .join(" | ");
  }
}

export function block(lines: string[]): string {
  return lines.length === 0 ? "{}" : `{\n${lines.join("\n").replace(/^/gm, "  ")}\n}`;
}

export function propertyKey(name: string): string {
  if (name === "__proto__") return '["__proto__"]';
  return isIdentifier(name) ? name : quote(name);
}

/** `order-line` gives `OrderLine`. */
function clientTypeNamePart(word: string): string {
  return word.replace(/(?:^|[^\p{L}\p{N}]+)(.?)/gu, (_, first: string) => first.toUpperCase());
}
