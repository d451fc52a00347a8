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

/** For a deploy, which goes ahead: two realms that call each other could not otherwise both be the first. */
export async function realmWarnings(schemas: ModuleSchema[], read: ReadSetting): Promise<string[]> {
  const calls = schemas.flatMap(({ module, realms = [] }) => realms.map(({ name }) => ({ from: module.name, name })));
  const warnings: string[] = [];
  for (const [realm, own] of Map.groupBy(calls, ({ name }) => name)) {
    const calling = `calls from ${own.map(({ from }) => from).join(", ")} to ${realm} will fail`;
    // No command is spelled out: pasted without the deploy's --profile, it would change another cluster.
    const [endpoint, token] = [realmKey("config", realm), realmKey("secret", realm)];
    try {
      if (!ingressUrl(await read("config", endpoint)))
        warnings.push(`${calling} until the config value ${endpoint} is the http:// or https:// URL of its ingress`);
      if (!(await read("secret", token))?.trim())
        warnings.push(
          `${calling} until the secret ${token} holds a token from its ftl realm grant, unless it is a proxy that needs none`,
        );
    } catch (error) {
      warnings.push(`${calling}: ${messageOf(error)}`);
    }
  }
  return warnings;
}
