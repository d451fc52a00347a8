import type { Source } from "../../base/text-file.ts";
import { checkNesting, exactInteger, isTable } from "../../project/files/json.ts";
import { parseYaml } from "../../project/files/yaml.ts";

/**
 * YAML reads `0123` and `1.10` as numbers, though a PIN or a version was meant. Where that would change a whole
 * value's spelling it stays text, which its declaration decides how to read. `modules` name the tables of values.
 */
export function parseYamlValues(source: Source, modules: ReadonlySet<string>): unknown {
  if (source.text.replace(/^ *(#.*|---)$/gm, "").trim() === "") return {};
  const document = parseYaml(source);
  checkNesting(document, source);
  const plainScalars = /(?<=[:,[-] +|\[)([-+.]?\d[\w.:+-]*|True|TRUE|False|FALSE)(?= *([,\]}]| #|$))/gm;
  // A letter in front makes each a string, and unlike quotes is harmless where the match is inside another string.
  const spelled = parseYaml({ ...source, text: source.text.replace(plainScalars, "x$1") });
  const mend = (value: unknown, twin: unknown, path: string[]): unknown => {
    if (Array.isArray(value) && Array.isArray(twin))
      return value.map((item, at) => mend(item, twin[at], [...path, ""]));
    if (isTable(value) && isTable(twin)) {
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [key, mend(item, twin[key], [...path, key])]),
      );
    }
    if (typeof value === "string" || typeof twin !== "string" || twin === `x${value}`) return value;
    const text = twin.slice(1);
    if (value instanceof Date || path.length === (modules.has(path[0] ?? "") ? 2 : 1)) return text;
    return /^-?[1-9]\d+$/.test(text) ? exactInteger(text) : value;
  };
  return mend(document, spelled, []);
}
