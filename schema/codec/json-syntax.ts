/** Where text that `JSON.parse` refused goes wrong. `expected` reads like `a colon`, and holds none of the text. */
export function findSyntaxError(text: string): { offset: number; expected: string } {
  const space = /[ \t\r\n]*/y;
  const scalar = /true|false|null|-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?/y;
  const stringPart = /[ !#-[\]-\uffff]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;
  const closers: string[] = [];
  let offset = 0;
  let want: "value" | "key" | "colon" | "more" = "value";

  const match = (pattern: RegExp): boolean => {
    pattern.lastIndex = offset;
    if (!pattern.test(text)) return false;
    offset = pattern.lastIndex;
    return true;
  };
  const take = (char: string): boolean => {
    if (text.charCodeAt(offset) <= 0x20) match(space);
    if (text[offset] !== char) return false;
    offset++;
    return true;
  };

  for (;;) {
    const closer = closers.at(-1);
    if (want === "colon") {
      if (!take(":")) return { offset, expected: "a colon" };
      want = "value";
    } else if (want === "more") {
      if (closer === undefined && match(space)) return { offset, expected: "the end of the text" };
      if (take(",")) want = closer === "}" ? "key" : "value";
      else if (!take(closers.pop() ?? "")) return { offset, expected: `a comma or ${closer}` };
    } else if (take('"')) {
      while (match(stringPart));
      if (text[offset] !== '"') return { offset, expected: "a closing quote or a valid escape" };
      offset++;
      want = want === "key" ? "colon" : "more";
    } else if (want === "key") {
      return { offset, expected: "a key in double quotes" };
    } else if (take("{")) {
      want = take("}") ? "more" : "key";
      if (want === "key") closers.push("}");
    } else if (take("[")) {
      if (take("]")) want = "more";
      else closers.push("]");
    } else if (match(scalar)) {
      want = "more";
    } else {
      return { offset, expected: "a value" };
    }
  }
}
