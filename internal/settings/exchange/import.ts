import { basename } from "node:path";
import { maxDepth } from "../../../schema/codec/json-text.ts";
import { Failure } from "../../base/failure.ts";
import type { Source } from "../../base/text-file.ts";
import { checkNesting, isTable, parseJson } from "../../project/files/json.ts";
import { type KeyPath, keyFailure } from "../../project/files/shape.ts";
import { parseToml } from "../../project/files/toml.ts";
import { isKey, keyRule } from "../setting-key.ts";
import { parseDotenv } from "./dotenv.ts";
import { parseYamlValues } from "./yaml.ts";

export const formats = ["json", "toml", "yaml", "env"] as const;
export type Format = (typeof formats)[number];

interface Imported {
  key: string;
  value: unknown;
  /** Where it stands in the file. */
  path: KeyPath;
}

/** The format that a file's name shows. JSON is also known by its first character. */
export function formatOf({ label, text }: Source): Format {
  const name = basename(label).toLowerCase();
  const format = formats.find((candidate) => name.replace(/\.yml$/, ".yaml").endsWith(`.${candidate}`));
  if (format) return format;
  if (name.startsWith(".env")) return "env";
  if (/^\s*\{/.test(text)) return "json";
  throw new Failure(`the format of ${label} is not known`, `pass --format ${formats.join("|")}`);
}

/** A table that is named after one of `modules` holds that module's values; any other is itself a value. */
export function readValues(source: Source, format: Format, modules: ReadonlySet<string>): Imported[] {
  const document = { json: parseJson, toml: parseToml, yaml: parseYamlValues, env: parseDotenv }[format](
    source,
    modules,
  );
  if (!isTable(document)) throw new Failure(`${source.label}:1: expected names and values`);
  checkNesting(document, source, maxDepth);
  const entries = Object.entries(document).flatMap(([key, value]): Imported[] =>
    modules.has(key) && isTable(value)
      ? Object.entries(value).map(([name, item]) => ({ key: `${key}.${name}`, value: item, path: [key, name] }))
      : [{ key, value, path: [key] }],
  );
  const seen = new Set<string>();
  for (const { key, value, path } of entries) {
    if (!isKey(key)) throw keyFailure(source, path, "this cannot name a value", keyRule);
    if (seen.has(key)) throw keyFailure(source, path, "set twice");
    seen.add(key);
    JSON.stringify(value, (_, item: unknown) => {
      if (typeof item !== "number" || Number.isFinite(item)) return item;
      throw keyFailure(source, path, "a number must be finite");
    });
  }
  return entries;
}
