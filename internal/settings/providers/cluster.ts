import { SettingsService } from "../../../schema/proto/xyz/block/ftl/v1/settings_pb.ts";
import { connect } from "../../client/connect.ts";
import { remoteTarget } from "../../client/remote-target.ts";
import { parseExactJson } from "../../project/files/json.ts";
import type { StoredProfile } from "../../project/stored-profile.ts";
import type { Environment } from "../../project/user-dirs.ts";
import type { SettingKind } from "../setting-key.ts";
import type { Provider } from "./provider.ts";

/** The values that a remote profile's cluster holds. */
export async function remoteProvider(profile: StoredProfile, kind: SettingKind, env: Environment): Promise<Provider> {
  const client = connect(await remoteTarget(profile, env)).client(SettingsService);
  return {
    keys: async () => (await client.listSettings({ kind })).keys,
    async get(key) {
      const { json } = await client.getSetting({ kind, key });
      return json === undefined ? undefined : parseExactJson(json);
    },
    async update(changes) {
      const set = [...changes].flatMap(([key, value]) => (value === undefined ? [] : [[key, JSON.stringify(value)]]));
      const unset = [...changes.keys()].filter((key) => changes.get(key) === undefined);
      await client.updateSettings({ kind, set: Object.fromEntries(set), unset });
    },
  };
}
