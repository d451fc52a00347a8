import { keyFailure } from "../../project/files/shape.ts";
import { profileFields, type StoredProfile } from "../../project/stored-profile.ts";
import type { Environment } from "../../project/user-dirs.ts";
import type { SettingKind } from "../setting-key.ts";
import type { Provider } from "./provider.ts";

/** The provider of a profile's config or secrets. It may keep what it has read, so ask again for fresh values. */
export async function providerFor(profile: StoredProfile, kind: SettingKind, env: Environment): Promise<Provider> {
  const fields = profileFields(profile, env, ["kind", "providers"]);
  if (fields.kind === "remote") {
    return (await import("./cluster.ts")).remoteProvider(profile, kind, env);
  }
  const { config, secrets, vault } = fields.providers;
  switch (kind === "config" ? config : secrets) {
    case "inline":
      if (kind === "config") return (await import("./inline-config.ts")).inlineConfig(profile);
      return new (await import("./inline-secrets.ts")).InlineSecrets(profile, env);
    case "env":
      return (await import("./env.ts")).envProvider(kind, env);
    case "1password":
      if (!vault) throw keyFailure(profile.source, ["providers", "vault"], "the 1password provider needs a vault");
      return (await import("./one-password.ts")).onePassword(profile, vault, env);
  }
}
