import { inspect } from "node:util";

const mask = "[redacted]";
/** Hiding every "1" or "on" would ruin a log, and its gaps would give the secret away. */
const shortest = 4;

/** Makes a function that hides secrets, given as the JSON texts of `SettingValues`, wherever a text holds one. */
export function redactor(secretValues: Iterable<string>): (text: string) => string {
  const needles = [...secretValues].flatMap((json) => [...partsOf(json)]).flatMap(spellings);
  const distinct = [...new Set(needles)].sort((a, b) => b.length - a.length);
  if (distinct.length === 0) return (text) => text;
  const pattern = new RegExp(distinct.map((needle) => RegExp.escape(needle)).join("|"), "g");
  const hideCut = cutHider(distinct);
  return (text) => {
    let result = "";
    let end = -1;
    // Matches may overlap, so each search starts one past the start of the last.
    for (let match = pattern.exec(text); match; match = pattern.exec(text)) {
      if (match.index > end) result += text.slice(Math.max(end, 0), match.index) + mask;
      end = Math.max(end, match.index + match[0].length);
      pattern.lastIndex = match.index + 1;
    }
    return hideCut(result + text.slice(Math.max(end, 0)));
  };
}

/** An error quotes only the start of a long value, and then an ellipsis. `needles` come longest first. */
function cutHider(needles: string[]): (text: string) => string {
  const byHead = Map.groupBy(needles, (needle) => needle.slice(0, shortest));
  const longest = needles[0]?.length ?? 0;
  const hideEnd = (piece: string): string => {
    for (let at = Math.max(0, piece.length - longest); at <= piece.length - shortest; at++) {
      const alike = byHead.get(piece.slice(at, at + shortest));
      if (alike?.some((needle) => needle.startsWith(piece.slice(at)))) return piece.slice(0, at) + mask;
    }
    return piece;
  };
  return (text) => {
    if (!text.includes("…")) return text;
    const pieces = text.split("…");
    return [...pieces.slice(0, -1).map(hideEnd), pieces.at(-1)].join("…");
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
  const [whole, bytes] = [text.toWellFormed(), Buffer.from(text)];
  return [
    text,
    escaped(text),
    escaped(escaped(text)),
    // As console.log shows it inside an object.
    inspect(text).slice(1, -1),
    encodeURIComponent(whole),
    encodeURI(whole),
    String(new URLSearchParams({ "": text })).slice(1),
    // Bytes travel as base64.
    bytes.toString("base64").replace(/=+$/, ""),
  ];
}
