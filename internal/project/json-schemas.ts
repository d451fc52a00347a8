import { join } from "node:path";
import { toJsonSchema } from "@valibot/to-json-schema";
import { replaceFile } from "../base/write-file.ts";
import { formatJson } from "./files/json.ts";
import { moduleShape } from "./module-file.ts";
import { profileShape } from "./profile-file.ts";
import { projectShape } from "./project-file.ts";
import { valueShapes } from "./value-shapes.ts";

/** Puts the JSON Schemas that each file's `$schema` names in `folder`/schemas, where editors find them offline. */
export function writeJsonSchemas(folder: string): void {
  const shapes = {
    "project.json": projectShape,
    "profile.json": profileShape,
    "module.json": moduleShape,
    ...valueShapes,
  };
  for (const [name, shape] of Object.entries(shapes)) {
    const schema = toJsonSchema(shape, {
      errorMode: "ignore",
      overrideSchema: ({ valibotSchema }) => (valibotSchema.type === "custom" ? { type: "object" } : undefined),
    });
    replaceFile(join(folder, "schemas", name), formatJson(schema), { unlocked: true });
  }
}
