import { isTable } from "../project/files/json.ts";
import { profileFields, type StoredProfile } from "../project/stored-profile.ts";
import type { Environment } from "../project/user-dirs.ts";
import { providerFor } from "./providers/for-profile.ts";
import { readAll } from "./providers/provider.ts";
import { type SettingKind, settingKinds, valueText } from "./setting-key.ts";

export interface Difference {
  section: "profile" | SettingKind;
  key: string;
  /** Absent on the side that has no value. */
  a?: unknown;
  b?: unknown;
}

/** These say where a profile's values and cluster are, which is what sets any two profiles apart. */
const whereabouts = ["kind", "providers", "url", "allowInsecure", "auth"];

export function isWhereabouts({ section, key }: Difference): boolean {
  return section === "profile" && whereabouts.includes(key.replace(/\..*/, ""));
}

export async function diffProfiles(a: StoredProfile, b: StoredProfile, env: Environment): Promise<Difference[]> {
  const differences = compare("profile", settingsOf(a, env), settingsOf(b, env));
  for (const kind of settingKinds) {
    const [left, right] = [await providerFor(a, kind, env), await providerFor(b, kind, env)];
    const leftValues = await readAll(left, await right.keys());
    differences.push(...compare(kind, leftValues, await readAll(right, leftValues.keys())));
  }
  return differences;
}

function settingsOf(profile: StoredProfile, env: Environment): Map<string, unknown> {
  const { $schema: _schema, version: _version, ...written } = profile.document;
  const { kind, providers } = profileFields(profile, env, ["kind", "providers"]);
  const flat = (key: string, value: unknown): [string, unknown][] =>
    isTable(value) ? Object.entries(value).flatMap(([name, item]) => flat(`${key}.${name}`, item)) : [[key, value]];
  const settings = { ...written, kind, providers: kind === "local" ? providers : {} };
  return new Map(Object.entries(settings).flatMap(([key, value]) => flat(key, value)));
}

function compare(section: Difference["section"], a: Map<string, unknown>, b: Map<string, unknown>): Difference[] {
  const same = (key: string): boolean =>
    valueText(a.get(key)) === valueText(b.get(key)) || Bun.deepEquals(a.get(key), b.get(key), true);
  const keys = [...new Set([...a.keys(), ...b.keys()])].sort();
  return keys.filter((key) => !same(key)).map((key) => ({ section, key, a: a.get(key), b: b.get(key) }));
}
