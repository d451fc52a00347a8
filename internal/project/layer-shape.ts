import * as v from "valibot";
import { table } from "./files/shape.ts";

export const insidePath = v.pipe(
  v.string(),
  v.regex(/^(?!\/)(?!(.*\/)?\.\.(\/|$))[^\\]+$/, "expected a relative path with no .. in it"),
);

const values = {
  env: v.optional(
    v.record(
      v.pipe(v.string(), v.regex(/^[A-Za-z_]\w*$/, "a variable's name has letters, digits and _")),
      v.union([v.string(), v.number(), v.boolean()]),
    ),
  ),
  envMergeMode: v.optional(v.picklist(["upsert", "replace", "remove"])),
  config: v.optional(v.record(v.string(), v.unknown())),
  files: v.optional(
    v.array(
      v.union(
        [insidePath, table({ source: v.string(), path: insidePath })],
        "expected a relative path with no .. in it, or { source, path }",
      ),
    ),
  ),
  filesMergeMode: v.optional(v.picklist(["append", "prepend", "replace"])),
};

const valuesAndBuild = { ...values, build: v.optional(v.union([v.string(), v.array(v.string())])) };

function withPresets<Entries extends v.ObjectEntries>(entries: Entries) {
  const preset = table({ ...entries, default: v.optional(v.boolean()) });
  return { ...entries, presets: v.optional(v.record(v.string(), preset)) };
}

/** What a template and a module's `ftl.toml` may set. */
export const layerEntries = withPresets(valuesAndBuild);
export const templateShape = table(layerEntries);
export const agentShape = table(withPresets(values));

export type Layer = v.InferOutput<typeof templateShape>;
