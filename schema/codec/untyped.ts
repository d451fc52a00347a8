import { maxDepth } from "./json-text.ts";
import { fail, Mismatch, within } from "./mismatch.ts";
import { exactNumber, writeBytes, writeTime } from "./scalars.ts";

/** Copies an Any for `JSON.stringify`, refusing what that would silently lose. */
export function writeAny(value: unknown, depth: number): unknown {
  switch (typeof value) {
    case "undefined":
      return null;
    case "string":
    case "boolean":
      return value;
    case "number":
      return Number.isFinite(value) ? value : fail("a finite number", value);
    case "bigint":
      return exactNumber(value);
    case "object":
      return value === null ? null : writeObject(value, depth);
    default:
      return fail("a value that JSON can hold", value);
  }
}

/** Turns the bigints of an exact parse back into what `JSON.parse` gives. */
export function readAnyPlainly(value: unknown, depth: number): unknown {
  if (typeof value === "bigint") return Number(value);
  if (typeof value !== "object" || value === null) return value;
  if (depth >= maxDepth) tooDeep();
  if (Array.isArray(value)) return value.map((item) => readAnyPlainly(item, depth + 1));
  return Object.fromEntries(Object.entries(value).map(([key, item]) => [key, readAnyPlainly(item, depth + 1)]));
}

export function tooDeep(): never {
  throw new Mismatch(`the value is nested deeper than ${maxDepth}, or contains itself`);
}

/** Assignment would take `__proto__` for the object's prototype. */
export function put(target: Record<string, unknown>, key: string, value: unknown): void {
  if (key !== "__proto__") target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

function writeObject(value: object, depth: number): unknown {
  if (value instanceof Date) return writeTime(value);
  if (value instanceof Uint8Array) return writeBytes(value);
  if (value instanceof Promise) fail("a value that JSON can hold", value);
  if (depth >= maxDepth) tooDeep();
  if ("toJSON" in value && typeof value.toJSON === "function") return writeAny(value.toJSON(), depth + 1);
  if (Array.isArray(value) || value instanceof Set) {
    return Array.from(value, (item, index) => writeMember(item, depth, index));
  }
  const copy: Record<string, unknown> = {};
  for (const [key, item] of value instanceof Map ? value : Object.entries(value)) {
    if (typeof key !== "string" && typeof key !== "number") fail("a string or a number as a key", key);
    if (item !== undefined) put(copy, String(key), writeMember(item, depth, String(key)));
  }
  return copy;
}

function writeMember(item: unknown, depth: number, at: string | number): unknown {
  try {
    return writeAny(item, depth + 1);
  } catch (error) {
    throw within(error, typeof at === "number" ? at : { key: at });
  }
}
