import type { Enum, Field, TaggedEnum, Type, TypeEnum } from "../model.ts";
import { printLiteral, printType } from "../text/print-type.ts";
import type { Nothing, Shape, TypeIndex } from "../type-index.ts";
import { maxDepth } from "./json-text.ts";
import { literal, Program } from "./program.ts";
import { type VerbRefHooks, verbRefReader, verbRefWriter } from "./verb-refs.ts";

export interface CompileOptions {
  /** "read" turns parsed JSON into a value. "write" turns a value into a copy that `JSON.stringify` writes. */
  direction: "read" | "write";
  strict: boolean;
  http: boolean;
  key: boolean;
  verbRefs: VerbRefHooks | undefined;
}

export interface Compiled {
  /** Throws a `Mismatch`. */
  convert(value: unknown): unknown;
  /** The type has an Int that needs all 64 bits. */
  holdsBigInt: boolean;
}

export function compile(type: Type, index: TypeIndex, options: CompileOptions): Compiled {
  return new Compiler(index, options).compile(type);
}

const notObject = 'typeof v !== "object" || v === null || Array.isArray(v)';
const descend = `if (++depth > ${maxDepth}) tooDeep();`;
const maxListedValues = 12;

/** Scalars become inline expressions, and each structure a function that checks and copies it. */
class Compiler {
  readonly #program = new Program();
  readonly #found = { bigint: false };
  readonly #reading: boolean;

  constructor(
    private readonly index: TypeIndex,
    private readonly options: CompileOptions,
  ) {
    this.#reading = options.direction === "read";
  }

  compile(type: Type): Compiled {
    return { convert: this.#program.link(this.#expression(type, "v")), holdsBigInt: this.#found.bigint };
  }

  /** Code for the converted value of the variable `x`. */
  #expression(written: Type, x: string): string {
    const { type, nothing } = this.index.unwrapOptional(written);
    const shape = this.index.resolve(type);
    const present = this.#required(type, shape, x);
    // Any already admits both null and undefined.
    if (nothing === undefined || shape.kind === "any") return present;
    const absent: Record<Nothing, string> = { undefined: "undefined", null: "null", nullish: x };
    return `(${x} === undefined || ${x} === null ? ${this.#reading ? absent[nothing] : "null"} : ${present})`;
  }

  #required(type: Type, shape: Shape, x: string): string {
    const reading = this.#reading;
    const call = (body: () => string): string => `${this.#program.define(printType(type), body)}(${x}, depth)`;
    switch (shape.kind) {
      case "string":
        return `(typeof ${x} === "string" ? ${x} : fail("String", ${x}))`;
      case "bool":
        return `(typeof ${x} === "boolean" ? ${x} : fail("Bool", ${x}))`;
      case "float":
        return `(Number.isFinite(${x}) ? ${x} : ${reading ? `toFloat(${x})` : `fail("Float", ${x})`})`;
      case "int":
        if (shape.as !== "bigint") return `(Number.isSafeInteger(${x}) ? ${x} : toSafeInt(${x}))`;
        this.#found.bigint = true;
        return reading ? `toBigInt(${x})` : `writeBigInt(${x})`;
      case "bytes":
        return reading ? `readBytes(${x})` : `writeBytes(${x})`;
      case "time":
        return reading ? `readTime(${x})` : `writeTime(${x})`;
      case "unit":
        return reading ? `readUnit(${x})` : "{}";
      case "any":
        if (!reading) return `writeAny(${x}, depth)`;
        return `(${this.#program.constant(this.#found)}.bigint ? readAnyPlainly(${x}, depth) : ${x})`;
      case "verb": {
        const { verbRefs, http } = this.options;
        const convert = reading ? verbRefReader(verbRefs, shape, http) : verbRefWriter(verbRefs);
        return `${this.#program.constant(convert)}(${x})`;
      }
      case "array":
        return call(() => this.#array(shape.element));
      case "map":
        return call(() => this.#map(shape));
      case "data":
        return call(() => `${enterObject(shape.name)}\n${this.#fields(shape.fields, shape.strict === true)}`);
      case "enum": {
        if (shape.style !== "value") return call(() => this.#union(shape));
        const values = this.#program.constant(new Set(shape.variants.map((variant) => variant.value)));
        return `(${values}.has(${x}) ? ${x} : fail(${literal(oneOf(shape))}, ${x}))`;
      }
      case "optional":
      case "param":
        throw new Error(`${printType(type)} has no codec: its type parameter is not filled in`);
    }
  }

  #array(element: Type): string {
    return `if (!Array.isArray(v)) fail("an array", v);
      ${descend}
      const out = [];
      let i = 0;
      try {
        for (; i < v.length; i++) {
          const x = v[i];
          out.push(${this.#expression(element, "x")});
        }
      } catch (error) { throw within(error, i); }
      return out;`;
  }

  #map({ key, value, as }: Extract<Type, { kind: "map" }>): string {
    const keyShape = this.index.resolve(key);
    const numeric =
      keyShape.kind === "int" ||
      (keyShape.kind === "enum" && keyShape.style === "value" && typeof keyShape.variants[0]?.value === "number");
    const fromMap = as === "Map" && !this.#reading;
    const toMap = as === "Map" && this.#reading;
    // A key is text in JSON, so it is checked as it is read, in either direction, and a bigint stays one.
    const checkedKey = keyShape.kind === "int" && keyShape.as ? "toBigInt(k)" : this.#expression(key, "k");
    const converted = this.#expression(value, "x");
    return `${fromMap ? 'if (!(v instanceof Map)) fail("a Map", v);' : `if (${notObject} || v instanceof Map) fail("an object", v);`}
      ${descend}
      const out = ${toMap ? "new Map()" : "{}"};
      let at;
      try {
        for (at of ${fromMap ? "v.keys()" : "Object.keys(v)"}) {
          const k = ${numeric && !fromMap ? "integerKey(at)" : "at"};
          const x = ${fromMap ? "v.get(at)" : "v[at]"};
          ${toMap ? `out.set(${checkedKey}, ${converted});` : `put(out, String(${checkedKey}), ${converted});`}
        }
      } catch (error) { throw within(error, { key: String(at) }); }
      return out;`;
  }

  #union(shape: TypeEnum | TaggedEnum): string {
    const tag = shape.style === "tagged" ? shape.tag : "name";
    const variants =
      shape.style === "tagged"
        ? shape.variants
        : shape.variants.map(({ name, type }) => ({ value: name, fields: [{ name: "value", type }] }));
    const cases = variants.map(({ value, fields }) => `case ${literal(value)}: {${this.#fields(fields, false, tag)}}`);
    return `${enterObject(shape.name)}
      const tag = ${property(tag)};
      switch (tag) {
        ${cases.join("\n")}
      }
      try { fail(${literal(oneOf(shape))}, tag); } catch (error) { throw within(error, ${literal(tag)}); }`;
  }

  /** Statements that return the copy of the object `v`, starting with the variable `tag` if it has one. */
  #fields(fields: Field[], strict: boolean, tag?: string): string {
    const { http, key } = this.options;
    const steps: string[] = [];
    const conversions: string[] = [];
    const entries = tag === undefined ? [] : [`${propertyKey(tag)}: tag`];
    const assignments: string[] = [];

    for (const [i, field] of fields.entries()) {
      const alias = field.alias ?? field.name;
      const [source, other] = this.#reading && http ? [alias, field.name] : [field.name, alias];
      const target = !this.#reading && http ? alias : field.name;
      const x = `x${i}`;
      conversions.push(`at = ${steps.push(source) - 1}; ${x} = ${property(source)};`);
      if (this.#reading && other !== source) {
        const step = steps.push(other) - 1;
        conversions.push(`if (${x} === undefined && (${x} = ${property(other)}) !== undefined) at = ${step};`);
      }
      // For such a field, as in a patch, absence says "leave it" and null says "clear it".
      const staysAbsent = !this.#reading && !http && !key && this.#tellsAbsentFromNull(field.type);
      conversions.push(`${staysAbsent ? `if (${x} !== undefined) ` : ""}${x} = ${this.#expression(field.type, x)};`);

      // An absent field gets no key, so that spreading the value over defaults keeps the default.
      const mayBeAbsent = this.#reading && this.#mayBeUndefined(field.type);
      if (!mayBeAbsent && assignments.length === 0) entries.push(`${propertyKey(target)}: ${x}`);
      else assignments.push(`${mayBeAbsent ? `if (${x} !== undefined) ` : ""}${assignment(target, x)}`);
    }

    const known = tag === undefined ? steps : [tag, ...steps];
    return `${this.#reading && (strict || this.options.strict) ? this.#refuseOthers(known) : ""}
      let ${["at = 0", ...fields.map((_, i) => `x${i}`)].join(", ")};
      try {
        ${conversions.join("\n")}
      } catch (error) { throw within(error, ${this.#program.constant(steps)}[at]); }
      const out = { ${entries.join(", ")} };
      ${assignments.join("\n")}
      return out;`;
  }

  #refuseOthers(known: string[]): string {
    const set = this.#program.constant(new Set(known));
    return `for (const key in v) if (!${set}.has(key)) unknownField(key, ${this.#program.constant(known)});`;
  }

  #tellsAbsentFromNull(written: Type): boolean {
    const { type, nothing } = this.index.unwrapOptional(written);
    return nothing === "nullish" || (nothing === "undefined" && type.kind === "any");
  }

  #mayBeUndefined(written: Type): boolean {
    const { type, nothing } = this.index.unwrapOptional(written);
    return nothing === "undefined" || nothing === "nullish" || type.kind === "any";
  }
}

function enterObject(typeName: string): string {
  return `if (${notObject}) fail(${literal(`${typeName} as an object`)}, v);\n${descend}`;
}

function property(name: string): string {
  const key = literal(name);
  return name in Object.prototype ? `(Object.hasOwn(v, ${key}) ? v[${key}] : undefined)` : `v[${key}]`;
}

/** In a literal, only a computed `__proto__` is an ordinary key. */
function propertyKey(name: string): string {
  return name === "__proto__" ? `[${literal(name)}]` : literal(name);
}

function assignment(name: string, x: string): string {
  return name === "__proto__" ? `put(out, ${literal(name)}, ${x});` : `out[${literal(name)}] = ${x};`;
}

function oneOf({ variants }: Enum): string {
  const values = variants.map((variant) => printLiteral("value" in variant ? variant.value : variant.name));
  return `one of ${values.slice(0, maxListedValues).join(", ")}${values.length > maxListedValues ? ", …" : ""}`;
}
