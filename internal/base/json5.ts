const token =
  /"(?:[^"\\]|\\[\s\S])*"?|'(?:[^'\\]|\\[\s\S])*'?|\/\/.*|\/\*[\s\S]*?(?:\*\/|$)|(?<![\w.$])[+-]?\d{16,}(?![\w.$])/g;

/** Rewrites JSON5 as JSON, keeping every digit of long integers. Throws if the text is not JSON5, or JSON cannot hold it. */
export function json5ToJson(text: string): string {
  // The parser would round a long integer, so each passes through it as a string that nobody could have typed.
  const mark = crypto.randomUUID();
  const marked = text.replace(token, (match) => (/^["'/]/.test(match) ? match : `"${mark}${match.replace("+", "")}"`));
  const json = JSON.stringify(Bun.JSON5.parse(marked), (_key, value: unknown) => {
    if (typeof value === "number" && !Number.isFinite(value)) throw new Error(`JSON cannot hold ${value}`);
    return value;
  });
  return json.replace(new RegExp(`"${mark}(-?\\d+)"`, "g"), "$1");
}
