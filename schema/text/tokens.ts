import { formatDiagnostic, type Position } from "../diagnostic.ts";
import { quote } from "../names.ts";
import { didYouMean } from "../suggest.ts";

/** Its message is the diagnostic in the usual `file:line:column: ` form. */
export class SchemaSyntaxError extends Error {
  override readonly name = "SchemaSyntaxError";
  readonly diagnostic: { message: string; pos: Position; hint?: string };

  constructor(diagnostic: SchemaSyntaxError["diagnostic"]) {
    super(formatDiagnostic(diagnostic));
    this.diagnostic = diagnostic;
  }
}

interface Token {
  /** A number runs on through its letters, so that `1m30s` is one token. */
  kind: "word" | "string" | "number" | "path" | "symbol" | "end";
  text: string;
  offset: number;
  /** The comment lines directly above. */
  doc: string | undefined;
}

const lexemes = {
  space: /\s+/,
  comment: /\/\/.*/,
  word: /[\p{ID_Start}_$][\p{ID_Continue}$-]*/u,
  // An open string is one token too, or each quote in it would be searched from again.
  string: /"[^"\\\n]*(?:\\.[^"\\\n]*)*"?/,
  number: /-?\d(?:e[+-]|[\w.])*/,
  path: /\/\S*/,
  symbol: /[\s\S]/,
};
const lexemeKinds = Object.keys(lexemes) as (keyof typeof lexemes)[];
const anyLexeme = Object.values(lexemes)
  .map(({ source }) => `(${source})`)
  .join("|");

/** A cursor over the text form. No word is reserved: what a word means depends on where it stands. */
export class Tokens {
  readonly #tokens: Token[];
  readonly #end: Token;
  #at = 0;

  constructor(
    private readonly source: string,
    private readonly file: string,
  ) {
    this.#tokens = scan(source);
    this.#end = { kind: "end", text: "", offset: source.length, doc: undefined };
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#at + ahead] ?? this.#end;
  }

  /** Consumes the next token if it is this word or symbol. */
  take(text: string): boolean {
    const matches = this.peek().text === text;
    if (matches) this.#at++;
    return matches;
  }

  expect<const T extends string>(...choices: T[]): T {
    const found = choices.find((choice) => this.take(choice));
    if (found !== undefined) return found;
    const shown = choices.map((choice) => (/^\w/.test(choice) ? choice : `"${choice}"`));
    const expected = shown.length === 1 ? shown.join("") : `${shown.slice(0, -1).join(", ")} or ${shown.at(-1)}`;
    const { kind, text } = this.peek();
    return this.unexpected(expected, kind === "word" ? didYouMean(text.slice(0, 64), choices) : undefined);
  }

  /** Consumes the next token if it is of this kind and `read` makes something of it. */
  read<T>(kind: Token["kind"], expected: string, read: (text: string) => T | undefined): T {
    const token = this.peek();
    const value = token.kind === kind ? read(token.text) : undefined;
    if (value === undefined) this.unexpected(expected);
    this.#at++;
    return value;
  }

  name(expected = "a name"): string {
    return this.peek().kind === "string" ? this.string() : this.read("word", expected, String);
  }

  string(): string {
    return this.read("string", "a JSON string", (text) => {
      try {
        return JSON.parse(text) as string;
      } catch {
        return undefined;
      }
    });
  }

  strings(): string[] {
    return this.list(() => this.string());
  }

  /** One item or more, with commas between. */
  list<T>(item: () => T): T[] {
    const items = [item()];
    while (this.take(",")) items.push(item());
    return items;
  }

  /** Any number of items in braces. */
  block<T>(item: () => T): T[] {
    const items: T[] = [];
    this.expect("{");
    while (!this.take("}")) {
      if (this.peek().kind === "end") this.expect("}");
      items.push(item());
    }
    return items;
  }

  unexpected(expected: string, hint?: string): never {
    const { kind, text } = this.peek();
    this.fail(`expected ${expected}, found ${kind === "end" ? "the end of the text" : quote(text.slice(0, 40))}`, hint);
  }

  fail(message: string, hint?: string): never {
    const lines = this.source.slice(0, this.peek().offset).split("\n");
    const pos = { file: this.file, line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 };
    throw new SchemaSyntaxError({ message, pos, ...(hint && { hint }) });
  }
}

function scan(source: string): Token[] {
  const tokens: Token[] = [];
  let comments: string[] = [];
  let startsLine = true;
  for (const match of source.matchAll(new RegExp(anyLexeme, "gu"))) {
    const [text] = match;
    const kind = lexemeKinds.find((_, group) => match[group + 1] !== undefined) ?? "symbol";
    if (kind === "space") {
      startsLine ||= text.includes("\n");
      if (text.indexOf("\n") !== text.lastIndexOf("\n")) comments = [];
    } else if (kind === "comment") {
      if (startsLine) comments.push(text.replace(/^\/\/ ?/, ""));
    } else {
      tokens.push({ kind, text, offset: match.index, doc: comments.length > 0 ? comments.join("\n") : undefined });
      comments = [];
      startsLine = false;
    }
  }
  return tokens;
}
