import { isTable } from "../../internal/project/files/json.ts";
import { readsEnvironment, type StoredProfile } from "../../internal/project/stored-profile.ts";
import { valueText } from "../../internal/settings/setting-key.ts";
import type { Args } from "../command.ts";
import { printable } from "../output.ts";

export const hidden = "(hidden)";

export const revealArgs = {
  reveal: { type: "boolean", description: "Show the values of secrets" },
} as const satisfies Args;

/** `profile.json` as it is written, without the values that may be secret. A `{{ VAR }}` is no secret. */
export function shownDocument({ document }: StoredProfile, reveal: boolean): Record<string, unknown> {
  const { $schema: _schema, version: _version, ...shown } = document;
  const hide = (value: unknown, key: string, secret: boolean): unknown => {
    const sensitive = secret || isSensitive(key);
    if (isTable(value)) {
      return Object.fromEntries(Object.entries(value).map(([name, item]) => [name, hide(item, name, sensitive)]));
    }
    return sensitive && !(typeof value === "string" && readsEnvironment(value)) ? hidden : value;
  };
  return reveal ? shown : Object.fromEntries(Object.entries(shown).map(([key, item]) => [key, hide(item, key, false)]));
}

/** One line for each value, with its dotted path. */
export function outline(values: Record<string, unknown>, prefix = ""): string[] {
  return Object.entries(values).flatMap(([key, value]) => {
    if (value === undefined) return [];
    return isTable(value) ? outline(value, `${prefix}${key}.`) : [printable(`${prefix}${key} = ${valueText(value)}`)];
  });
}

/** Whether all under this key of `profile.json` may be secret. */
export function isSensitive(key: string): boolean {
  return ["secretDefaults", "staticToken", "clientSecret"].includes(key);
}
