import type { Profiles } from "../../internal/project/profiles.ts";
import { remoteUrl } from "../../internal/project/remote.ts";
import type { StoredProfile } from "../../internal/project/stored-profile.ts";
import { providerFor } from "../../internal/settings/providers/for-profile.ts";
import type { Provider } from "../../internal/settings/providers/provider.ts";
import type { SettingKind } from "../../internal/settings/setting-key.ts";
import type { Args } from "../command.ts";
import { refuseTwoClusters } from "../endpoint.ts";
import { type Opening, openProfile } from "../project-context.ts";

export const keyArgs = {
  name: { type: "positional", description: "NAME for every module, or MODULE.NAME for one" },
} as const satisfies Args;

export const nouns = { config: "config value", secret: "secret" } as const;
export const sampleKeys = { config: "orders.currency", secret: "orders.apiKey" } as const;

export interface Settings {
  kind: SettingKind;
  provider: Provider;
  profile: StoredProfile;
  profiles: Profiles;
  /** The profile as messages name it, with the address of a remote one. */
  where: string;
}

/** The config or the secrets of the active profile. */
export async function openSettings(kind: SettingKind, context: Opening): Promise<Settings> {
  const { profile, profiles } = openProfile(context);
  refuseTwoClusters(profile, context.args);
  const address = profile.document.kind === "remote" ? ` (${remoteUrl(profile, profiles.env)})` : "";
  const where = `profile ${profile.name}${address}`;
  return { kind, profile, profiles, where, provider: await providerFor(profile, kind, profiles.env) };
}
