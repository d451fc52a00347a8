import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type ModuleSchema, schemaFile } from "./manifest.ts";

/** The schemas of a project's modules as they were last built. One that cannot be read is left out. */
export function builtSchemas(root: string): ModuleSchema[] {
  const folder = join(root, ".ftl/build");
  const names = existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith(".")) : [];
  return names.sort().flatMap((name) => {
    try {
      const schema: ModuleSchema = JSON.parse(readFileSync(join(folder, name, schemaFile), "utf8"));
      return Array.isArray(schema.module.decls) && Array.isArray(schema.imports) ? [schema] : [];
    } catch {
      return [];
    }
  });
}
