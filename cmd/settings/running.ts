import { Failure } from "../../internal/base/failure.ts";
import { readNodeFile } from "../../internal/base/node-file.ts";
import type { Use } from "../../internal/settings/uses.ts";
import type { Settings } from "./open.ts";

const timeoutMs = 5000;

/** What runs on the profile's values now. Nothing if its node is down or too old to say: these commands work offline. */
export async function runningUses({ kind, profile, profiles }: Settings): Promise<{ uses: Use[]; modules: string[] }> {
  const { project } = profiles;
  const none = { uses: [], modules: [] };
  const remote = profile.document.kind === "remote";
  if (!remote && !(project && readNodeFile(project.root))) return none;
  const { connectProfile } = await import("../connection.ts");
  const { SettingsService } = await import("../../schema/proto/xyz/block/ftl/v1/settings_pb.ts");
  try {
    const node = await connectProfile(profile, project);
    const running = await node.client(SettingsService).listSettingUses({ kind }, { timeoutMs });
    return remote || (running.profile ?? profile.name) === profile.name ? running : none;
  } catch (error) {
    if (error instanceof Failure) return none;
    throw error;
  }
}
