import { stringifyTOML } from "confbox/toml";
import { stringifyYAML } from "confbox/yaml";
import { formatJson } from "../../project/files/json.ts";
import { valueText } from "../setting-key.ts";
import { formatDotenv } from "./dotenv.ts";
import type { Format } from "./import.ts";

/** A file that `readValues` reads back. */
export function formatValues(values: Map<string, unknown>, format: Format): string {
  if (format === "json") return formatJson(Object.fromEntries(values));
  if (format === "env") return formatDotenv([...values].map(([key, value]) => [key, valueText(value)]));
  // TOML has no null, and neither writer keeps a long integer, so a value that may hold one goes as its text.
  const portable = [...values].map(([key, value]) => [
    key,
    /null|\d{16}/.test(valueText(value)) ? valueText(value) : value,
  ]);
  const document = Object.fromEntries(portable);
  // The YAML writer trims its output, and with it the line ends of a last value that is not quoted.
  return format === "toml"
    ? stringifyTOML(document)
    : stringifyYAML(document, { forceQuotes: true, quoteStyle: "double" });
}
