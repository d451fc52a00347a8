import * as v from "valibot";
import { quote } from "../../../schema/names.ts";
import { didYouMean } from "../../../schema/suggest.ts";
import { Failure } from "../../base/failure.ts";
import { placeOf, type Source } from "../../base/text-file.ts";
import { isTable, parseJson } from "./json.ts";

export type KeyPath = (string | number)[];

/** An object that refuses unknown keys, and suggests the one that was meant. */
export function table<const Entries extends v.ObjectEntries>(entries: Entries) {
  const keys = Object.keys(entries);
  return v.strictObject(entries, ({ expected, input, path }) => {
    if (expected === "never")
      return `unknown key\n${didYouMean(String(input), keys) ?? `there are ${keys.join(", ")}`}`;
    return path ? "this key is missing" : "expected keys and values";
  });
}

/** Checks what was parsed from `source`. An error names the file, the line and the key. */
export function checkShape<Schema extends v.GenericSchema>(
  schema: Schema,
  value: unknown,
  source: Source,
): v.InferOutput<Schema> {
  if (!isTable(value)) throw new Failure(`${source.label}:1: expected keys and values`);
  const result = v.safeParse(schema, value);
  if (result.success) return result.output;
  // A misspelt key is also a missing one, and the misspelling says more.
  const issue = result.issues.find(({ expected }) => expected === "never") ?? result.issues[0];
  const [problem = "", hint] = issue.message.replace(/^Invalid \w+: E/, "e").split("\n");
  const path = (issue.path ?? []).map(({ key }) => (typeof key === "number" ? key : String(key)));
  throw keyFailure(source, path, problem, hint);
}

/** Reads one of our JSON files, whose format is at most `version`. */
export function parseVersioned<Schema extends v.GenericSchema>(
  schema: Schema,
  version: number,
  source: Source,
): v.InferOutput<Schema> {
  const document = parseJson(source);
  checkVersion(document, version, source);
  return checkShape(schema, document, source);
}

export function keyFailure(source: Source, path: KeyPath, problem: string, hint?: string): Failure {
  const key = path.map((part, at) => (typeof part === "number" ? `[${part}]` : at > 0 ? `.${part}` : part)).join("");
  return new Failure(
    `${placeOf(source, offsetOf(source.text, path))}: ${/\p{Cc}/u.test(key) ? quote(key) : key}: ${problem}`,
    hint,
  );
}

/** Refuses a file from a later release, before its shape is judged by today's rules. */
export function checkVersion(value: unknown, supported: number, source: Source): void {
  if (!isTable(value) || typeof value.version !== "number" || value.version <= supported) return;
  const problem = `format ${value.version} is from a newer FTL; this one reads up to ${supported}`;
  throw keyFailure(source, ["version"], problem, "upgrade ftl");
}

/** The parsers keep no positions, so each key of the path is looked for after the one before it. */
function offsetOf(text: string, path: KeyPath): number {
  let offset = 0;
  for (const key of path) {
    if (typeof key === "number") continue;
    const pattern = new RegExp(`(?<=(?:^|[{,.[]|export)[ \\t]*["']?)${RegExp.escape(key)}["']?[ \\t]*[:=.\\]]`, "gm");
    pattern.lastIndex = offset;
    offset = pattern.exec(text)?.index ?? offset;
  }
  return offset;
}
