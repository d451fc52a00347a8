import { didYouMean } from "../suggest.ts";
import { fail, Mismatch, within } from "./mismatch.ts";
import * as scalars from "./scalars.ts";
import * as untyped from "./untyped.ts";

/** What generated code may call by name. */
const runtime = { ...scalars, ...untyped, fail, within, unknownField };

/** Collects generated functions. Text from a schema enters them only through `literal` and `constant`. */
export class Program {
  readonly #constants: unknown[] = [];
  readonly #names = new Map<string, string>();
  readonly #functions: string[] = [];

  /** The name under which the code sees `value`. */
  constant(value: unknown): string {
    return `c${this.#constants.push(value) - 1}`;
  }

  /** The name of a function of `(v, depth)`. It is known before `body` runs, so that types can be recursive. */
  define(key: string, body: () => string): string {
    let name = this.#names.get(key);
    if (name === undefined) {
      name = `f${this.#names.size}`;
      this.#names.set(key, name);
      const source = `function ${name}(v, depth) {\n${body()}\n}`;
      this.#functions.push(source);
    }
    return name;
  }

  /** A function that evaluates `expression` on its argument `v`. */
  link(expression: string): (value: unknown) => unknown {
    const source = `"use strict";
      const { ${Object.keys(runtime).join(", ")} } = runtime;
      const [${this.#constants.map((_, index) => `c${index}`).join(", ")}] = constants;
      ${this.#functions.join("\n")}
      return (v) => { const depth = 0; return ${expression}; };`;
    return new Function("runtime", "constants", source)(runtime, this.#constants);
  }
}

export function literal(value: string | number | boolean): string {
  return JSON.stringify(value);
}

function unknownField(key: string, known: string[]): never {
  const hint = key.length <= 64 ? didYouMean(key, known) : undefined;
  throw new Mismatch(hint ? `unknown field; ${hint}` : "unknown field", "unknown field").inside({ key });
}
