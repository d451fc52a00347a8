import type { Decl, Module, Realm, Ref } from "../../schema/model.ts";
import { normalizeSchema } from "../../schema/normalize.ts";
import { topicAliases } from "../../schema/topic-aliases.ts";
import { refsOf } from "../../schema/walk.ts";
import type { ModuleSchema } from "../artefact/manifest.ts";
import { importName, parseImportName } from "../extract/stub-names.ts";

/** The exports of a module, by its name after `ftl/`. */
type ExportsOf = (name: string) => Module | undefined;

/**
 * The declarations behind `refs` and all that those name, without docs: nothing else about a dependency may reach
 * an artefact's bytes. Each of `linked` is there even with nothing, because the bundle may still import it.
 */
export function usedImports(refs: Ref[], linked: string[], exportsOf: ExportsOf): Omit<ModuleSchema, "module"> {
  const used = new Map(linked.map((name) => [name, new Set<Decl>()]));
  const take = (ref: Ref): void => {
    const owner = importName(ref);
    const exports = exportsOf(owner);
    if (!exports) return;
    const name = topicAliases(exports).get(ref.name)?.name ?? ref.name;
    for (const decl of exports.decls) {
      if ((name !== "*" && decl.name !== name) || used.get(owner)?.has(decl)) continue;
      used.set(owner, (used.get(owner) ?? new Set()).add(decl));
      for (const named of refsOf(decl)) take({ ...named, realm: named.realm ?? ref.realm });
    }
  };
  refs.forEach(take);

  const parts = [...used].map(([name, decls]) => ({ ...parseImportName(name), decls: [...decls] }));
  const realms = [...Map.groupBy(parts, ({ realm }) => realm)].map(
    ([realm, modules]): Realm => ({
      name: realm ?? "",
      external: realm === undefined ? undefined : true,
      modules: modules.map(({ module, decls }) => ({ name: module, decls })),
    }),
  );
  const text = JSON.stringify(normalizeSchema({ realms }).realms, (key, value) => (key === "doc" ? undefined : value));
  const all: Realm[] = JSON.parse(text);
  const external = all.filter((realm) => realm.external);
  return {
    imports: all.find((realm) => !realm.external)?.modules ?? [],
    ...(external.length > 0 && { realms: external }),
  };
}

/** The same modules with all their exports, so that validation can suggest a name. */
export function withAllExports(modules: Module[], realm: string | undefined, exportsOf: ExportsOf): Module[] {
  return modules.flatMap(({ name }) => exportsOf(importName({ module: name, realm })) ?? []);
}
