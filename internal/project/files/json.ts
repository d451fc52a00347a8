import { Failure } from "../../base/failure.ts";
import { placeOf, type Source } from "../../base/text-file.ts";

/** Parses a file's JSON. An error gives the line but never quotes it: it may hold a secret. */
export function parseJson(source: Source): unknown {
  try {
    return parseExactJson(source.text);
  } catch {
    const { offset, problem } = firstMistake(source.text);
    throw new Failure(`${placeOf(source, offset)}: invalid JSON: ${problem}`);
  }
}

/** `JSON.parse`, except that an integer too long for a number keeps its digits when it is written again. */
export function parseExactJson(text: string): unknown {
  if (!/[\s:,[]-?\d{16}|^-?\d{16}/.test(text)) return JSON.parse(text);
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

/** `JSON.parse` gives no position, so this walks the tokens of a text that it has refused. */
function firstMistake(text: string): { offset: number; problem: string } {
  const tokens =
    /"(?:[^"\\\t\n]|\\["\\/bfnrt]|\\u[\da-fA-F]{4})*"|true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|\S/g;
  const closers: string[] = [];
  let expected: "a value" | "a name in double quotes" | "a colon" | "a comma" = "a value";
  let previous = { token: "", offset: 0 };
  for (const { 0: token, index: offset } of text.matchAll(tokens)) {
    const member = closers.at(-1) === "}" ? "a name in double quotes" : "a value";
    const isString = token.length > 1 && token.startsWith('"');
    if (token === closers.at(-1) && previous.token === ",") {
      return { offset: previous.offset, problem: "the last item is followed by a comma" };
    }
    if (token === closers.at(-1) && (expected === "a comma" || "[{".includes(previous.token))) {
      closers.pop();
      expected = "a comma";
    } else if (expected === "a value" && "[{".includes(token)) {
      closers.push(token === "{" ? "}" : "]");
      expected = token === "{" ? "a name in double quotes" : "a value";
    } else if (expected === "a value" && (token.length > 1 || /\d/.test(token))) expected = "a comma";
    else if (expected === "a name in double quotes" && isString) expected = "a colon";
    else if (expected === "a colon" && token === ":") expected = "a value";
    else if (expected === "a comma" && closers.length === 0) return { offset, problem: "text follows the end" };
    else if (expected === "a comma" && token === ",") expected = member;
    else if (token === "/") return { offset, problem: "JSON has no comments" };
    else if (token === '"') return { offset, problem: "a string is not closed, or holds a tab or a bad escape" };
    else return { offset, problem: `expected ${expected}` };
    previous = { token, offset };
  }
  return { offset: previous.offset, problem: previous.token ? "the file ends too early" : "the file is empty" };
}
