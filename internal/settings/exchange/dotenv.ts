import { Failure } from "../../base/failure.ts";
import { placeOf, type Source } from "../../base/text-file.ts";

const blank = /[^\S\n]*(?:#.*)?(?:\n|$)/y;
const name = /[^\S\n]*(?:export[ \t]+)?([^\s=#]+)[ \t]*=/y;
const quoted = /[ \t]*(?:"((?:[^"\\]|\\.)*)"|'([^']*)'|`([^`]*)`)/sy;
const bare = /(?![ \t]*["'`])[^\n]*?(?=[ \t]#|\n|$)/y;
const escapes: Record<string, string> = { n: "\n", r: "\r", t: "\t" };

/** The runtime's parser skips a line that it cannot read and accepts an open quote, which would lose a secret. */
export function parseDotenv(source: Source): Record<string, string> {
  const values = new Map<string, string>();
  let at = 0;
  const take = (pattern: RegExp): RegExpExecArray | null => {
    pattern.lastIndex = at;
    const match = pattern.exec(source.text);
    if (match) at = pattern.lastIndex;
    return match;
  };
  while (at < source.text.length) {
    if (take(blank)) continue;
    const start = at;
    const fail = (problem: string) => new Failure(`${placeOf(source, start)}: ${problem}`);
    const key = take(name)?.[1];
    if (key === undefined) throw fail("expected NAME=VALUE; a value of several lines needs quotes");
    const [, double, single, backtick] = take(quoted) ?? [];
    const unescaped = double?.replace(/\\([nrt"\\$`])/g, (_, char: string) => escapes[char] ?? char);
    const value = unescaped ?? single ?? backtick ?? take(bare)?.[0].trim();
    if (value === undefined) throw fail(`${key}: the quote is not closed`);
    if (!take(blank)) throw fail(`${key}: text follows the closing quote`);
    if (values.has(key) && values.get(key) !== value) throw fail(`${key}: set twice, to different values`);
    values.set(key, value);
  }
  return Object.fromEntries(values);
}

export function formatDotenv(values: [string, string][]): string {
  return values.map(([key, text]) => `${key}=${quote(text)}\n`).join("");
}

function quote(text: string): string {
  if (/^[\w./:@+-]*$/.test(text)) return text;
  if (!/['\n\r]/.test(text)) return `'${text}'`;
  const escaped = text.replace(/["\\$`]/g, "\\$&");
  return `"${escaped.replaceAll("\n", "\\n").replaceAll("\r", "\\r")}"`;
}
