import type { ContextHeaders } from "../../schema/model.ts";
import { Failure } from "../base/failure.ts";
import { decodeSource } from "../base/text-file.ts";
import { isTable, parseJson } from "../project/files/json.ts";
import { parseToml } from "../project/files/toml.ts";

// Edits `callContext` in the text of a JSON or TOML file. Neither parser keeps positions, so each place that looks
// right is tried, and the parser then says whether that edit changed the one list and nothing else.

type Format = "json" | "toml";
type Key = keyof ContextHeaders;

interface Token {
  text: string;
  start: number;
  end: number;
}

const tableName = "callContext";
const tokenPattern = /#[^\r\n]*|"""(?:\\.|[^\\])*?"{3,5}|'''.*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|[\w-]+|\S/gs;

export function withHeaders(text: string, label: string, format: Format, headers: ContextHeaders): string {
  const parse = (candidate: string): unknown =>
    (format === "json" ? parseJson : parseToml)(decodeSource(Buffer.from(candidate), label));
  let edited = text;
  for (const key of ["requestHeaders", "responseHeaders"] as const) {
    const document = parse(edited);
    const before = isTable(document) && isTable(document[tableName]) ? document[tableName] : {};
    const names = headers[key] ?? [];
    if (Bun.deepEquals(before[key] ?? [], names)) continue;
    const expected = Object.assign({}, document, { [tableName]: { ...before, [key]: names } });
    const found = candidates(edited, format, key, names).find((candidate) => {
      try {
        return Bun.deepEquals(parse(candidate), expected);
      } catch {
        return false;
      }
    });
    if (found === undefined)
      throw new Failure(`${label}: ${tableName}.${key} cannot be edited safely`, "change it by hand");
    edited = found;
  }
  return edited;
}

function* candidates(text: string, format: Format, key: Key, names: string[]): Generator<string> {
  const tokens = tokensOf(text);
  const eol = /\r*\n|\r/.exec(text)?.[0] ?? "\n";
  const list = `[${names.map((name) => JSON.stringify(name)).join(", ")}]`;
  const entry = format === "json" ? `"${key}": ${list}` : `${key} = ${list}`;
  const insert = (at: number, added: string): string => text.slice(0, at) + added + text.slice(at);

  for (const [i, token] of tokens.entries()) {
    const [next, third] = [tokens[i + 1], tokens[i + 2]];
    if (unquoted(token) === key && third?.text === "[") yield withItems(text, third.start, names);
    if (unquoted(token) !== tableName || !next) continue;
    if (next.text === "]") yield insert(next.end + text.slice(next.end).search(/[\r\n]|$/), eol + entry);
    if (next.text === ".") yield insert(token.start, `${tableName}.${entry}${eol}`);
    const first = tokens[i + 3];
    if (third?.text === "{" && first) {
      yield insert(first.start, first.text === "}" ? entry : `${entry},${spaceBefore(text, first) || " "}`);
    }
  }
  const [first, last] = [tokens[1], tokens.at(-2)];
  if (format === "toml") yield `${text}${/[\r\n]$/.test(text) ? "" : eol}${eol}[${tableName}]${eol}${entry}${eol}`;
  else if (first && last) yield insert(last.end, `,${spaceBefore(text, first)}"${tableName}": { ${entry} }`);
}

/** Takes items out of the list that opens at `start` and appends others, one at a time, around its comments. */
function withItems(text: string, start: number, names: string[]): string {
  const rest = tokensOf(text).filter((token) => token.start > start);
  const inside = rest.slice(
    0,
    Math.max(
      0,
      rest.findIndex((token) => token.text === "]"),
    ),
  );
  const items = inside.filter((token) => token.text !== ",");
  const at = items.findIndex((item) => !names.includes(unquoted(item)));
  const unwanted = items[at];
  if (unwanted) {
    const [previous, next, comma] = [items[at - 1], items[at + 1], inside[inside.indexOf(unwanted) + 1]];
    const adjacent = (a: Token, b: Token): boolean => !text.slice(a.end, b.start).includes("#");
    const cut = (whole: string, from: number, to: number): string => whole.slice(0, from) + whole.slice(to);
    if (next && adjacent(unwanted, next)) return withItems(cut(text, unwanted.start, next.start), start, names);
    if (previous && adjacent(previous, unwanted)) return withItems(cut(text, previous.end, unwanted.end), start, names);
    return withItems(cut(comma ? cut(text, comma.start, comma.end) : text, unwanted.start, unwanted.end), start, names);
  }
  const last = items.at(-1);
  const added = names
    .filter((name) => !items.some((item) => unquoted(item) === name))
    .map((name) => JSON.stringify(name));
  if (!last) return text.slice(0, start + 1) + added.join(", ") + text.slice(start + 1);
  const space = spaceBefore(text, last) || " ";
  return text.slice(0, last.end) + added.map((item) => `,${space}${item}`).join("") + text.slice(last.end);
}

function tokensOf(text: string): Token[] {
  const all = [...text.matchAll(tokenPattern)].map(({ 0: token, index }) => ({
    text: token,
    start: index,
    end: index + token.length,
  }));
  return all.filter((token) => !token.text.startsWith("#"));
}

function unquoted({ text }: Token): string {
  return text.replace(/^(["'])(.*)\1$/, "$2");
}

function spaceBefore(text: string, { start }: Token): string {
  return text.slice(text.slice(0, start).trimEnd().length, start);
}
