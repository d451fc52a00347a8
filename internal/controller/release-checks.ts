import { withCalledMethods } from "../../schema/agent-breakage.ts";
import { formatDiagnostic } from "../../schema/diagnostic.ts";
import { diffSchemas } from "../../schema/diff.ts";
import { declsOf, type Module, type Schema } from "../../schema/model.ts";
import { validateModule } from "../../schema/validate/module.ts";
import { validateRealm } from "../../schema/validate/realm.ts";
import type { ModuleSchema } from "../artefact/manifest.ts";
import { indexOf } from "../artefact/types.ts";
import type { Artefact } from "./artefact-cache.ts";

/** Why these artefacts cannot run together at all. */
export function invalidities(realm: string, changed: Artefact[], all: Module[]): string[] {
  const own = changed.flatMap(({ manifest, schema }) =>
    [
      ...(manifest.realm === realm ? [] : [`it was built for the realm ${manifest.realm}, not ${realm}`]),
      ...validateModule(schema.module, indexOf(schema)).map(formatDiagnostic),
    ].map((problem) => `${manifest.module}: ${problem}`),
  );
  return [...own, ...validateRealm(all).map(formatDiagnostic)];
}

/** What would break, among the things that a module was built against. `touched` names the modules that change. */
export function brokenImports({ module, imports }: ModuleSchema, live: Module[], touched: Set<string>): string[] {
  if (![module, ...imports].some(({ name }) => touched.has(name))) return [];
  const now = live.filter(({ name }) => imports.some((imported) => imported.name === name));
  const missing = imports.filter(({ name, decls }) => decls.length > 0 && !now.some((other) => other.name === name));
  if (missing.length > 0) return missing.map(({ name }) => `${module.name} uses ${name}, which would not be running`);
  return diffSchemas(realmOf(withCalledMethods(imports, module)), realmOf(now))
    .filter((change) => change.breaking)
    .map(({ description }) => `${module.name} would break: ${description}`);
}

/** The callers in other realms are out of sight, so every verb that they may call counts as in use. */
export function brokenRealmApi(before: Module[], after: Module[]): string[] {
  const offered = before
    .filter((module) => !after.includes(module))
    .flatMap((module) =>
      declsOf(module, "verb").flatMap(({ name, visibility }) =>
        visibility === "realm" ? `${module.name}.${name}` : [],
      ),
    );
  if (offered.length === 0) return [];
  return diffSchemas(realmOf(before), realmOf(after))
    .filter(({ ref, breaking }) => breaking && offered.includes(`${ref.module}.${ref.name}`))
    .map(({ description }) => `other realms would break: ${description}`);
}

function realmOf(modules: Module[]): Schema {
  return { realms: [{ name: "realm", modules }] };
}
