import { isIdentifier, quote } from "../names.ts";
import { CodecError } from "./codec-error.ts";

/** A field of the schema, an index, or a key that the value itself supplied. */
type Step = string | number | { key: string };

const maxShownLength = 40;
const shownStepsAtEachEnd = 8;

/** Thrown where a value fails, and given its path on the way out, so that values that fit pay nothing for it. */
export class Mismatch {
  readonly #steps: Step[] = [];

  constructor(
    readonly reason: string,
    readonly reasonWithoutValue: string = reason,
  ) {}

  inside(step: Step): this {
    this.#steps.unshift(step);
    return this;
  }

  toError(root: string): CodecError {
    const sentence = (reason: string, showKeys: boolean): string => {
      const parts = this.#steps.map((step) => printStep(step, showKeys));
      const hidden = parts.length - 2 * shownStepsAtEachEnd;
      if (hidden > 0) parts.splice(shownStepsAtEachEnd, hidden, "…");
      const path = root === "" ? parts.join("").replace(/^\./, "") : root + parts.join("");
      return path === "" ? reason : `${path}: ${reason}`;
    };
    return new CodecError(sentence(this.reason, true), sentence(this.reasonWithoutValue, false));
  }
}

export function fail(expected: string, value: unknown): never {
  throw new Mismatch(`expected ${expected}, got ${describe(value)}`, `expected ${expected}`);
}

/** What to throw on from a `catch` around the code for `step`. */
export function within(error: unknown, step: Step): unknown {
  return error instanceof Mismatch ? error.inside(step) : error;
}

function printStep(step: Step, showKeys: boolean): string {
  if (typeof step === "number") return `[${step}]`;
  if (typeof step === "string") return isIdentifier(step) ? `.${step}` : `[${quote(step)}]`;
  return showKeys ? printStep(cut(step.key), true) : "[…]";
}

function describe(value: unknown): string {
  switch (typeof value) {
    case "undefined":
      return "nothing";
    case "string":
      return quote(cut(value));
    case "function":
    case "symbol":
      return `a ${typeof value}`;
    case "object":
      return value === null ? "null" : describeObject(value);
    default:
      return cut(String(value));
  }
}

function describeObject(value: object): string {
  if (Array.isArray(value)) return "an array";
  if (value instanceof Date && Number.isNaN(value.getTime())) return "an invalid Date";
  const known = [Date, Map, Set, Promise, Uint8Array].find((kind) => value instanceof kind);
  return known ? `a ${known.name}` : "an object";
}

function cut(text: string): string {
  return text.length > maxShownLength ? `${text.slice(0, maxShownLength)}…` : text;
}
