import * as v from "valibot";
import { Failure, messageOf } from "../../internal/base/failure.ts";
import { readSource, type Source } from "../../internal/base/text-file.ts";
import { parseJson } from "../../internal/project/files/json.ts";
import { checkShape } from "../../internal/project/files/shape.ts";
import { parsePublicSchema } from "../../internal/realm/format/read.ts";
import { formatDiagnostic } from "../../schema/diagnostic.ts";
import type { Module, Schema } from "../../schema/model.ts";
import { parseSchema } from "../../schema/text/parse.ts";
import { validateSchema } from "../../schema/validate/schema.ts";
import { checkModuleShape } from "../../schema/validate/shape.ts";

const outline = v.object({
  realms: v.array(
    v.object({ name: v.string(), external: v.exactOptional(v.literal(true)), modules: v.array(v.unknown()) }),
  ),
});

/** Reads what `ftl schema` printed, as text or JSON, or a realm's `.textproto`. */
export function fileSchema(path: string): Schema {
  const source = readSource(path, path);
  if (!source) throw new Failure(`${path} does not exist`);
  if (path.endsWith(".textproto")) return { realms: [parsePublicSchema(source)] };
  // JSON with a comment on top is told so by the JSON parser, and not that it lacks the word realm.
  const isJson = source.text
    .replace(/^[ \t]*\/\/.*/gm, "")
    .trimStart()
    .startsWith("{");
  const schema = isJson ? schemaFromJson(source) : parseSchema(source.text, path);
  // A redirected command that failed leaves an empty file, against which no change would count as breaking.
  if (schema.realms.length === 0) throw new Failure(`${path} holds no schema`, "write one with ftl schema > FILE");
  const problems = validateSchema(schema).map(formatDiagnostic);
  if (problems.length > 0) throw new Failure(`${path} is not a valid schema:\n${problems.join("\n")}`);
  return schema;
}

function schemaFromJson(source: Source): Schema {
  const moduleAt = (json: unknown, place: string): Module => {
    try {
      return checkModuleShape(json);
    } catch (error) {
      throw new Failure(`${source.label}: ${place}: ${messageOf(error)}`);
    }
  };
  const realms = checkShape(outline, parseJson(source), source).realms.map((realm, r) => ({
    ...realm,
    modules: realm.modules.map((json, m) => moduleAt(json, `realms[${r}].modules[${m}]`)),
  }));
  return { realms };
}
