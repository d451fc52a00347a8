const mask = "[redacted]";
/** Hiding every "1" or "on" would ruin a log, and its gaps would give the secret away. */
const shortest = 4;

/** Makes a function that hides secrets, given as the JSON texts of `SettingValues`, wherever a text holds one. */
export function redactor(secretValues: Iterable<string>): (text: string) => string {
  const needles = [...secretValues].flatMap((json) => [...partsOf(json)]).flatMap(spellings);
  const distinct = [...new Set(needles)].sort((a, b) => b.length - a.length);
  if (distinct.length === 0) return (text) => text;
  const pattern = new RegExp(distinct.map((needle) => RegExp.escape(needle)).join("|"), "g");
  return (text) => {
    let result = "";
    let end = -1;
    // Matches may overlap, so each search starts one past the start of the last.
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      if (match.index > end) result += text.slice(Math.max(end, 0), match.index) + mask;
      end = Math.max(end, match.index + match[0].length);
      pattern.lastIndex = match.index + 1;
    }
    return result + text.slice(Math.max(end, 0));
  };
}

/** The text itself, its lines, and if it is JSON the same of each string and number inside. */
function* partsOf(text: string): Generator<string> {
  const leaves = leavesOf(text);
  const quoted = leaves.length === 1 && text.startsWith('"');
  if (!quoted) yield* [text, ...text.split("\n").map((line) => line.trim())].filter(worthHiding);
  for (const leaf of leaves) if (leaf !== text) yield* partsOf(leaf);
}

function worthHiding(text: string): boolean {
  return text.length >= shortest && !["true", "false", "null"].includes(text);
}

function leavesOf(text: string): string[] {
  const leaves: string[] = [];
  try {
    JSON.parse(text, (_key, value: unknown, context?: { source?: string }) => {
      if (typeof value === "string") leaves.push(value);
      if (typeof value === "number") leaves.push(context?.source ?? String(value));
      return value;
    });
  } catch {
    return [];
  }
  return leaves;
}

function spellings(text: string): string[] {
  const escaped = (inner: string): string => JSON.stringify(inner).slice(1, -1);
  return [text, escaped(text), escaped(escaped(text)), encodeURIComponent(text.toWellFormed())];
}
