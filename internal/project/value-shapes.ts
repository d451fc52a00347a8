import * as v from "valibot";
import { isTable } from "./files/json.ts";
import { table } from "./files/shape.ts";

export const valuesVersion = 1;

// Not `v.record`, which copies every entry on each command, and drops one that is named `constructor`.
const entries = v.optional(v.custom<Record<string, unknown>>(isTable, "expected keys and values"), () => ({}));
const header = { $schema: v.optional(v.string()), version: v.optional(v.literal(valuesVersion)) };

export const valueShapes = {
  "config.json": table({ ...header, values: entries }),
  "secrets.json": table({ ...header, readers: entries, values: entries }),
};
