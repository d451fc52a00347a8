import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { type Decl, declsOf, type Module, type Realm, refKey } from "../../schema/model.ts";
import { normalizeModule } from "../../schema/normalize.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { refsIn, typesOf } from "../../schema/walk.ts";
import { Failure } from "../base/failure.ts";
import { decodeSource } from "../base/text-file.ts";
import { replaceFile } from "../base/write-file.ts";
import { Project } from "../project/project.ts";
import { bridgeFileName } from "./bridge/bridge.ts";
import { preamble } from "./format/preamble.ts";

/** Brings the project's public schema up to date with `built`. Its `unbuilt` modules keep what the file says of them. */
export function writePublicSchema(root: string, realm: string, built: Module[], unbuilt: string[] = []): void {
  // The folder of a bridge is a project too, and its schema comes from the import.
  if (built.length === 0 && existsSync(join(root, bridgeFileName))) return;
  const label = new Project(root).file().publicSchema;
  const path = join(root, label);
  const bytes = existsSync(path) ? readFileSync(path) : undefined;
  // A checkout may have changed the line ends.
  const before = bytes?.toString().replaceAll("\r\n", "\n");
  const empty = preamble(realm);
  let api: Realm;
  try {
    const held = bytes && unbuilt.length > 0 && before !== empty ? parseModules(bytes, label) : [];
    api = publicPart(realm, [...built, ...held.filter(({ name }) => unbuilt.includes(name))]);
  } catch (error) {
    // A file that is damaged, or whose other modules no longer fit these, waits for a build of them all.
    if (unbuilt.length > 0 && error instanceof Failure) return;
    throw error;
  }
  const text = api.modules.length === 0 ? empty : print(api);
  if (before !== text) replaceFile(path, text, { unlocked: true });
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
      if (!used) throw new Failure(`the public API uses ${refKey(ref)}, which is not among the realm's modules`);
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

// These two load protobuf only now, so that builds of projects that offer nothing do not pay for it.

function parseModules(bytes: Uint8Array, label: string): Module[] {
  const { parsePublicSchema }: typeof import("./format/read.ts") = require("./format/read.ts");
  return parsePublicSchema(decodeSource(bytes, label)).modules;
}

function print(api: Realm): string {
  const { printPublicSchema }: typeof import("./format/write.ts") = require("./format/write.ts");
  return printPublicSchema(api);
}
