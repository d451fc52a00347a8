import type { ModuleSchema } from "../artefact/manifest.ts";
import { messageOf } from "../base/failure.ts";
import { realmKey, type SettingKind, settingKinds } from "../settings/setting-key.ts";

/** A global config value or secret, as text. */
export type ReadSetting = (kind: SettingKind, name: string) => Promise<string | undefined>;

/** The other realm's ingress, if `text` can be one. */
export function ingressUrl(text: string | undefined): URL | undefined {
  const url = URL.parse(text ?? "");
  return url && /^https?:$/.test(url.protocol) ? url : undefined;
}

/** What is wrong with a realm's endpoint or token, if that shows without a call, and what to do. */
export function settingProblem(kind: SettingKind, realm: string, text: string | undefined): string | undefined {
  const key = realmKey(kind, realm);
  if (kind === "secret") return text?.trim() ? undefined : `the realm ${realm} needs a token; ${tokenAdvice(realm)}`;
  if (ingressUrl(text)) return undefined;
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
    for (const kind of settingKinds) {
      const problem = await read(kind, realmKey(kind, realm)).then(
        (text) => settingProblem(kind, realm, text),
        messageOf,
      );
      if (problem) warnings.push(`calls from ${own.map(({ from }) => from).join(", ")} will fail: ${problem}`);
    }
  }
  return warnings;
}
