import type { RoutePolicy } from "../../schema/http/policy.ts";
import { declsOf, dsnName } from "../../schema/model.ts";
import type { Manifest, ModuleSchema } from "../artefact/manifest.ts";
import { indexOf } from "../artefact/types.ts";
import { lookupOrder, realmKey, type SettingKind } from "./setting-key.ts";

/** Something that reads a config value or a secret. */
export interface Use {
  key: string;
  user: string;
  /** It has nothing to fall back on. */
  required: boolean;
}

/** What a module declares, and the endpoints or tokens of the realms that it calls. */
export function moduleUses(kind: SettingKind, schema: ModuleSchema, { config }: Pick<Manifest, "config">): Use[] {
  const { module, realms = [] } = schema;
  const index = indexOf(schema);
  const user = `the module ${module.name}`;
  // Without its URL a database is gone, or in a project is swapped for a local one.
  const urls = declsOf(module, "database").map(({ name }) => dsnName(name));
  const declared = declsOf(module, kind).map(({ name, type, hasDefault }) => {
    const fallback = hasDefault || index.unwrapOptional(type).nothing;
    const required = kind === "config" ? !fallback && !Object.hasOwn(config, name) : !fallback || urls.includes(name);
    return { key: `${module.name}.${name}`, user, required };
  });
  return [...declared, ...realms.map(({ name }) => ({ key: realmKey(kind, name), user, required: true }))];
}

export function schemeUses(kind: SettingKind, schemes: RoutePolicy["securitySchemes"] = {}): Use[] {
  return Object.entries(schemes).flatMap(([name, { clientSecretName: key }]) =>
    kind === "secret" && key ? [{ key, user: `the security scheme ${name}`, required: true }] : [],
  );
}

/** The users that removing `key` would leave without a value, if only the `remaining` keys had one. */
export function strandedUsers(uses: Use[], key: string, remaining: ReadonlySet<string>): string[] {
  const stranded = uses.filter((use) => {
    const sources = lookupOrder(use.key);
    return use.required && sources.includes(key) && !sources.some((source) => remaining.has(source));
  });
  return [...new Set(stranded.map(({ user }) => user))];
}
