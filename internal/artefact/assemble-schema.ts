import type { Decl, Realm, Schema } from "../../schema/model.ts";
import { normalizeSchema } from "../../schema/normalize.ts";
import type { ModuleSchema } from "./manifest.ts";

/** A realm's schema, with the parts of other realms that its modules use. Where two versions of one meet, the first stays. */
export function assembleSchema(realm: string, schemas: Pick<ModuleSchema, "module" | "realms">[]): Schema {
  const used = Map.groupBy(
    schemas.flatMap(({ realms = [] }) => realms),
    ({ name }) => name,
  );
  const external = [...used].map(([name, parts]): Realm => {
    const modules = Map.groupBy(
      parts.flatMap((part) => part.modules),
      (module) => module.name,
    );
    return {
      name,
      external: true,
      modules: [...modules].map(([name, versions]) => ({
        name,
        decls: firstOfEach(versions.flatMap(({ decls }) => decls)),
      })),
    };
  });
  return normalizeSchema({ realms: [...external, { name: realm, modules: schemas.map(({ module }) => module) }] });
}

function firstOfEach(decls: Decl[]): Decl[] {
  return [...new Map(decls.toReversed().map((decl) => [decl.name, decl])).values()];
}
