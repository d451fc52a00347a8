import type { ModuleSchema } from "../artefact/manifest.ts";
import { messageOf } from "../base/failure.ts";
import { realmKey, type SettingKind } from "../settings/setting-key.ts";

/** A global config value or secret, as text. */
export type ReadSetting = (kind: SettingKind, name: string) => Promise<string | undefined>;

/** The other realm's ingress, if `text` can be one. */
export function ingressUrl(text: string | undefined): URL | undefined {
  const url = URL.parse(text ?? "");
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}

/** For an endpoint that is no `ingressUrl`. */
export function badEndpointMessage(realm: string, text: string | undefined): string {
  const key = realmKey("config", realm);
  const problem = text ? `${key} is not an http:// or https:// URL` : `the realm ${realm} has no endpoint`;
  return `${problem}; set its ingress with ftl config set ${key} URL`;
}

export function tokenAdvice(realm: string): string {
  return `get one from its ftl realm grant, and set it with ftl secret set ${realmKey("secret", realm)}`;
}

/** For a deploy, which goes ahead: two realms that call each other could not otherwise both be the first. */
export async function realmWarnings(schemas: ModuleSchema[], read: ReadSetting): Promise<string[]> {
  const calls = schemas.flatMap(({ module, realms = [] }) => realms.map(({ name }) => ({ from: module.name, name })));
  const warnings: string[] = [];
  for (const [realm, own] of Map.groupBy(calls, ({ name }) => name)) {
    const calling = `calls from ${own.map(({ from }) => from).join(", ")} to ${realm} will fail`;
    try {
      const endpoint = await read("config", realmKey("config", realm));
      if (!ingressUrl(endpoint)) warnings.push(`${calling}: ${badEndpointMessage(realm, endpoint)}`);
      if (!(await read("secret", realmKey("secret", realm)))?.trim())
        warnings.push(`${calling} for want of a token, unless it is a proxy that needs none; ${tokenAdvice(realm)}`);
    } catch (error) {
      warnings.push(`${calling}: ${messageOf(error)}`);
    }
  }
  return warnings;
}
