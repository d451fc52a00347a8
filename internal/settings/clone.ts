import { join } from "node:path";
import { readSource } from "../base/text-file.ts";
import { createProfile, deleteProfile } from "../project/profile-edits.ts";
import type { ProfileDocument, ProfileFields } from "../project/profile-file.ts";
import { type ProfilePlace, profileFields, type StoredProfile } from "../project/stored-profile.ts";
import type { Environment } from "../project/user-dirs.ts";
import { providerFor } from "./providers/for-profile.ts";
import { readAll } from "./providers/provider.ts";
import { type SettingKind, settingKinds, valueText } from "./setting-key.ts";

/** Makes a local profile like `from`, on the given providers. */
export async function cloneToLocal(
  from: StoredProfile,
  place: ProfilePlace,
  providers: ProfileFields["providers"],
  env: Environment,
): Promise<void> {
  const { kind: where, providers: own } = profileFields(from, env, ["kind", "providers"]);
  const files = new Map<string, string>();
  const values = new Map<SettingKind, Map<string, unknown>>();
  for (const kind of settingKinds) {
    const provider = await providerFor(from, kind, env);
    const slot = kind === "config" ? "config" : "secrets";
    if (where === "remote" || own[slot] !== "inline" || providers[slot] !== "inline")
      values.set(kind, await readAll(provider));
    else {
      // Copied as it is, sealed values keep their readers, and whoever clones needs no key.
      const source = readSource(join(from.dir, `${slot}.json`), `${from.label}/${slot}.json`);
      if (source) files.set(`${slot}.json`, source.text);
    }
  }
  const to = await createProfile(place, movedDocument(from, { kind: "local", providers }), files);
  await fillOrDelete(to, env, async () => {
    for (const [kind, changes] of values)
      if (changes.size > 0) await (await providerFor(to, kind, env)).update(changes);
  });
}

/** A profile's settings, with `whereabouts` in the place of its own cluster, credentials and providers. */
export function movedDocument({ document }: StoredProfile, whereabouts: ProfileDocument): Record<string, unknown> {
  const { url: _url, auth: _auth, allowInsecure: _insecure, providers: _providers, ...shared } = document;
  return { ...shared, ...whereabouts };
}

/** A new profile whose values cannot be copied is removed again. */
export async function fillOrDelete(to: StoredProfile, env: Environment, fill: () => Promise<void>): Promise<void> {
  try {
    await fill();
  } catch (error) {
    await deleteProfile(to, env);
    throw error;
  }
}

/** Copies values into a profile that exists. `approve` is asked before any of its own is replaced. */
export async function copyValues(
  from: StoredProfile,
  to: StoredProfile,
  env: Environment,
  approve: (replaced: string[]) => Promise<void>,
): Promise<void> {
  const plans = [];
  const replaced: string[] = [];
  for (const kind of settingKinds) {
    const target = await providerFor(to, kind, env);
    const values = await readAll(await providerFor(from, kind, env), await target.keys());
    for (const key of await target.keys(values.keys())) {
      if (!values.has(key)) continue;
      const held = await target.get(key).catch(() => undefined);
      if (valueText(held) === valueText(values.get(key))) values.delete(key);
      else replaced.push(`${kind} ${key}`);
    }
    plans.push({ target, values });
  }
  if (replaced.length > 0) await approve(replaced);
  for (const { target, values } of plans) if (values.size > 0) await target.update(values);
}
