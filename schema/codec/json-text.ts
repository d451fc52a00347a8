import { findSyntaxError } from "./json-syntax.ts";
import { Mismatch } from "./mismatch.ts";

export const maxDepth = 128;

/**
 * Empty text reads as `undefined`. With `exact`, an integer beyond the safe range arrives as a bigint.
 * Throws a `Mismatch`.
 */
export function readJson(text: string, exact: boolean): unknown {
  if (text === "") return undefined;
  if (text.length > 2 * maxDepth && isTooDeep(text)) throw new Mismatch(`JSON is nested deeper than ${maxDepth}`);
  try {
    return exact && /\d{16}/.test(text) ? JSON.parse(text, keepLongIntegers) : JSON.parse(text);
  } catch {
    if (/^[ \t\r\n]*$/.test(text)) return undefined;
    throw malformed(text);
  }
}

function keepLongIntegers(_key: string, value: unknown, context?: { source?: string }): unknown {
  if (typeof value !== "number" || Number.isSafeInteger(value)) return value;
  const source = context?.source ?? "";
  return /^-?\d{1,20}$/.test(source) ? BigInt(source) : value;
}

function isTooDeep(text: string): boolean {
  if (countUpToLimit(text, "{") + countUpToLimit(text, "[") <= maxDepth) return false;
  let depth = 0;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) at = endOfString(text, at);
    else if (code === 0x7b || code === 0x5b) {
      if (++depth > maxDepth) return true;
    } else if (code === 0x7d || code === 0x5d) depth--;
  }
  return false;
}

function countUpToLimit(text: string, char: string): number {
  let count = 0;
  for (let at = text.indexOf(char); at !== -1 && count <= maxDepth; at = text.indexOf(char, at + 1)) count++;
  return count;
}

/** The index of the closing quote, or one past the text. */
function endOfString(text: string, start: number): number {
  for (let at = start + 1; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 0x22) return at;
    if (code === 0x5c) at++;
  }
  return text.length;
}

/** The engine's own message has no position, and quotes the text, which may be a secret. */
function malformed(text: string): Mismatch {
  const { offset, expected } = findSyntaxError(text);
  let line = 1;
  let lineStart = 0;
  for (let at = text.indexOf("\n"); at !== -1 && at < offset; at = text.indexOf("\n", at + 1)) {
    line++;
    lineStart = at + 1;
  }
  const ending = offset >= text.length ? ", but the text ends" : "";
  return new Mismatch(
    `malformed JSON at line ${line}, column ${offset - lineStart + 1}: expected ${expected}${ending}`,
  );
}
