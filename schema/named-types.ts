import type { Data, Enum, Field, TaggedEnum, Type, TypeEnum, ValueEnum } from "./model.ts";
import { printType, scalarNames } from "./text/print-type.ts";
import type { TypeIndex } from "./type-index.ts";

interface Naming<Definition> {
  /** Joins the type's own word and those of its arguments. A word is its parts, such as a module and a name. */
  spell(words: string[][]): string;
  define(decl: Data | Enum): Definition;
  reserved?: string[];
}

/** For a generator: gives a distinct name and one definition to each data type and enum, with its arguments filled in. */
export class NamedTypes<Definition> {
  readonly #index: TypeIndex;
  readonly #naming: Naming<Definition>;
  readonly #names = new Map<string, string>();
  readonly #taken: Set<string>;
  readonly #definitions = new Map<string, Definition>();

  constructor(index: TypeIndex, naming: Naming<Definition>) {
    this.#index = index;
    this.#naming = naming;
    this.#taken = new Set(naming.reserved);
  }

  /** `type` is no alias. */
  nameOf(type: Type & { kind: "ref" }): string {
    const key = printType(type);
    const known = this.#names.get(key);
    if (known !== undefined) return known;
    const name = claimName(this.#naming.spell(wordsOf(type)), this.#taken);
    // Before it is defined, because it may refer to itself.
    this.#names.set(key, name);
    this.#definitions.set(name, this.#naming.define(this.#index.resolve(type) as Data | Enum));
    return name;
  }

  all(): [name: string, definition: Definition][] {
    return [...this.#definitions].sort(([a], [b]) => (a < b ? -1 : 1));
  }
}

/** `wanted`, with a number after it if it is taken. */
export function claimName(wanted: string, taken: Set<string>): string {
  let name = wanted;
  for (let n = 2; taken.has(name); n++) name = `${wanted}${n}`;
  taken.add(name);
  return name;
}

/** Both kinds of union are objects in JSON, told apart by the value of one field. */
export function variantsOf(
  union: TypeEnum | TaggedEnum,
): { tag: [field: string, value: string | number | boolean]; fields: Field[]; doc: string | undefined }[] {
  return union.style === "tagged"
    ? union.variants.map(({ value, fields, doc }) => ({ tag: [union.tag, value], fields, doc }))
    : union.variants.map(({ name, type, doc }) => ({ tag: ["name", name], fields: [{ name: "value", type }], doc }));
}

/** The variants of an enum whose values do not tell their names, as those of `enum Tier { Child, Adult }` do not. */
export function namedNumbers(decl: Data | Enum): ValueEnum["variants"] | undefined {
  if (decl.kind !== "enum" || decl.style !== "value") return undefined;
  const isNamed = decl.variants.some(({ name, value }) => typeof value === "number" && !/^(Value|Minus)\d/.test(name));
  return isNamed ? decl.variants : undefined;
}

function wordsOf(type: Type): string[][] {
  switch (type.kind) {
    case "ref": {
      const { realm, module, name } = type.ref;
      return [[...(realm === undefined ? [] : [realm]), module, name], ...(type.args ?? []).flatMap(wordsOf)];
    }
    case "array":
      return [...wordsOf(type.element), ["List"]];
    case "map":
      return [...wordsOf(type.value), ["Map"]];
    case "optional":
      return [["Optional"], ...wordsOf(type.type)];
    case "param":
      return [[type.name]];
    case "verb":
      return [["Verb"]];
    default:
      return [[scalarNames[type.kind]]];
  }
}
