import { formatDiagnostic } from "../../schema/diagnostic.ts";
import { diffSchemas } from "../../schema/diff.ts";
import type { Module, Schema } from "../../schema/model.ts";
import { TypeIndex } from "../../schema/type-index.ts";
import { validateModule } from "../../schema/validate/module.ts";
import { validateRealm } from "../../schema/validate/realm.ts";
import type { Artefact } from "./artefact-cache.ts";

/** Why these artefacts cannot run together at all. */
export function invalidities(realm: string, changed: Artefact[], all: Module[]): string[] {
  const own = changed.flatMap(({ manifest, schema: { module, imports } }) =>
    [
      ...(manifest.realm === realm ? [] : [`it was built for the realm ${manifest.realm}, not ${realm}`]),
      ...validateModule(module, new TypeIndex([module, ...imports])).map(formatDiagnostic),
    ].map((problem) => `${module.name}: ${problem}`),
  );
  return [...own, ...validateRealm(all).map(formatDiagnostic)];
}

/** What would break, among the things that each module was built against. `touched` names the modules that change. */
export function incompatibilities(all: Artefact[], touched: Set<string>): string[] {
  const live = new Map(all.map(({ schema }) => [schema.module.name, schema.module]));
  return all.flatMap(({ schema: { module, imports } }) => {
    if (![module, ...imports].some(({ name }) => touched.has(name))) return [];
    const missing = imports.filter(({ name }) => !live.has(name));
    if (missing.length > 0) return missing.map(({ name }) => `${module.name} uses ${name}, which would not be running`);
    const now = imports.flatMap(({ name }) => live.get(name) ?? []);
    const breaking = diffSchemas(realmOf(imports), realmOf(now)).filter((change) => change.breaking);
    return breaking.map(({ description }) => `${module.name} would break: ${description}`);
  });
}

function realmOf(modules: Module[]): Schema {
  return { realms: [{ name: "realm", modules }] };
}
