import { findSyntaxError } from "../../../schema/codec/json-syntax.ts";
import { isNestedDeeper } from "../../../schema/nesting.ts";
import { Failure } from "../../base/failure.ts";
import { placeOf, type Source } from "../../base/text-file.ts";

const maxNesting = 256;
const longInteger = /[\s:,[]-?\d{16}|^-?\d{16}/;

/** Parses a file's JSON. An error gives the line but never quotes it: it may hold a secret. */
export function parseJson(source: Source): unknown {
  let value: unknown;
  try {
    value = JSON.parse(source.text);
  } catch {
    const { offset, problem } = firstMistake(source.text);
    throw new Failure(`${placeOf(source, offset)}: invalid JSON: ${problem}`);
  }
  // Every key ends in a quote and a colon. If the value has as many keys as the text has of those, none was dropped,
  // and counting is far quicker than searching.
  if (countKeys(value, maxNesting) !== (source.text.match(/"\s*:/g)?.length ?? 0)) {
    checkNesting(value, source);
    refuseRepeatedKeys(source);
  }
  return longInteger.test(source.text) ? parseExactJson(source.text) : value;
}

/** Infinite for a value that is nested deeper than `depth`. */
function countKeys(value: unknown, depth: number): number {
  if (typeof value !== "object" || value === null) return 0;
  if (depth === 0) return Number.POSITIVE_INFINITY;
  const children = Object.values(value);
  let count = Array.isArray(value) ? 0 : children.length;
  for (const child of children) if (typeof child === "object") count += countKeys(child, depth - 1);
  return count;
}

/** Also ends at a value that holds itself, as a YAML alias can. */
export function checkNesting(value: unknown, { label }: Source, limit = maxNesting): void {
  if (isNestedDeeper(value, limit))
    throw new Failure(`${label}:1: values are nested deeper than ${limit}, or hold themselves`);
}

/** A merge that kept both sides leaves these, and `JSON.parse` would drop the first in silence. */
function refuseRepeatedKeys(source: Source): void {
  const open: Set<string>[] = [];
  for (const { 0: token, 1: key, 2: colon, index } of source.text.matchAll(/("[^"\\]*(?:\\.[^"\\]*)*")(\s*:)?|[{}]/g)) {
    if (token === "{") open.push(new Set());
    else if (token === "}") open.pop();
    else if (key && colon) {
      if (open.at(-1)?.has(key)) throw new Failure(`${placeOf(source, index)}: ${key} is set twice`, "remove one");
      open.at(-1)?.add(key);
    }
  }
}

/** `JSON.parse`, except that an integer too long for a number keeps its digits when it is written again. */
export function parseExactJson(text: string): unknown {
  if (!longInteger.test(text)) return JSON.parse(text);
  return JSON.parse(text, (_key, value: unknown, context?: { source?: string }) => {
    const digits = context?.source ?? "";
    return !Number.isSafeInteger(value) && /^-?\d+$/.test(digits) ? exactInteger(digits) : value;
  });
}

export function exactInteger(digits: string): object {
  return (JSON as JSON & { rawJSON(text: string): object }).rawJSON(digits);
}

/** Whether a parsed value is `{…}`: not a list, a date or an exact integer. */
export function isTable(value: unknown): value is Record<string, unknown> {
  if (typeof value !== "object" || value === null) return false;
  return (
    Object.getPrototypeOf(value) === Object.prototype || (!Object.getPrototypeOf(value) && !Object.isFrozen(value))
  );
}

export function formatJson(value: unknown): string {
  return `${JSON.stringify(value, null, 2)}\n`;
}

function firstMistake(text: string): { offset: number; problem: string } {
  const { offset, expected } = findSyntaxError(text);
  const before = text.slice(0, offset).trimEnd();
  const next = text[offset];
  if (next === undefined)
    return { offset: before.length, problem: before ? "the file ends too early" : "the file is empty" };
  if (before.endsWith(",") && "]}".includes(next))
    return { offset: before.length, problem: "a comma follows the last item" };
  return { offset, problem: next === "/" ? "JSON has no comments" : `expected ${expected}` };
}
