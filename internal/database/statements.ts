/** What may hold a semicolon without ending a statement, and the marks that decide whether one does. */
const tokens =
  /--[^\n]*|\/\*|(?<![\w$])e'(?:[^'\\]|\\.|'')*(?:'|\\?$)|'[^']*(?:'|$)|"[^"]*(?:"|$)|(?<![\w$])(\$(?:[\p{L}_][\p{L}\d_]*)?\$).*?(?:\1|$)|[();]|[\p{L}_][\p{L}\d_$]*|\S/gisu;

/** The whole statements of `text`, and what follows them if that is the start of another. */
export function splitStatements(text: string): { statements: string[]; rest: string } {
  const statements: string[] = [];
  const scanner = new RegExp(tokens);
  let start: number | undefined;
  let depth = 0;
  let previous = "";
  for (let match = scanner.exec(text); match; match = scanner.exec(text)) {
    const token = match[0].toLowerCase();
    if (token.startsWith("--")) continue;
    if (token === "/*") {
      const end = commentEnd(text, scanner.lastIndex);
      if (end === undefined) return { statements, rest: text.slice(start ?? match.index) };
      scanner.lastIndex = end;
    } else if (token === ";" && depth === 0) {
      if (start !== undefined) statements.push(text.slice(start, match.index));
      start = undefined;
    } else {
      start ??= match.index;
      if (token === "(" || token === "case" || (token === "atomic" && previous === "begin")) depth++;
      if (token === ")" || token === "end") depth = Math.max(0, depth - 1);
      previous = token;
    }
  }
  return { statements, rest: start === undefined ? "" : text.slice(start) };
}

/** Comments nest. */
function commentEnd(text: string, from: number): number | undefined {
  let depth = 1;
  for (const mark of text.slice(from).matchAll(/\/\*|\*\//g)) {
    depth += mark[0] === "/*" ? 1 : -1;
    if (depth === 0) return from + mark.index + 2;
  }
  return undefined;
}
