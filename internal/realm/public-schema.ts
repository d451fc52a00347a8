import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Decl, declsOf, type Module, type Realm, refKey } from "../../schema/model.ts";
import { normalizeModule } from "../../schema/normalize.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { refsIn, typesOf } from "../../schema/walk.ts";
import { replaceFile } from "../base/write-file.ts";
import { Project } from "../project/project.ts";

/**
 * Brings the project's public schema up to date with all its modules. A project that offers nothing gets no file,
 * but one that has a file keeps it, so that its callers learn of the last verb's removal.
 */
export function writePublicSchema(root: string, realm: string, modules: Module[]): void {
  const path = join(root, new Project(root).file().publicSchema);
  const api = publicPart(realm, modules);
  const before = existsSync(path) ? readFileSync(path, "utf8") : undefined;
  if (before === undefined && api.modules.length === 0) return;
  // Loaded only now, so that builds of other projects do not pay for protobuf.
  const { printPublicSchema }: typeof import("./format/write.ts") = require("./format/write.ts");
  const text = printPublicSchema(api);
  // A checkout may have changed the line ends.
  if (before?.replaceAll("\r\n", "\n") !== text) replaceFile(path, text, { unlocked: true });
}

/** The `export:realm` verbs and the types that they use, in a fixed order. */
export function publicPart(realm: string, modules: Module[]): Realm {
  const index = new TypeIndex(modules);
  const offered = new Set<Decl>(
    modules.flatMap((module) => declsOf(module, "verb").filter((verb) => verb.visibility === "realm")),
  );
  for (const decl of offered) {
    for (const ref of typesOf(decl).flatMap(refsIn)) {
      const used = index.decl(ref);
      if (!used) throw new Error(`the public API uses ${refKey(ref)}, which is not among the realm's modules`);
      offered.add(used);
    }
  }
  const parts = modules.map((module) =>
    normalizeModule({ ...module, decls: module.decls.filter((decl) => offered.has(decl)) }),
  );
  return {
    name: realm,
    modules: parts.filter(({ decls }) => decls.length > 0).sort((a, b) => (a.name < b.name ? -1 : 1)),
  };
}
