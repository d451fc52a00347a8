import { Failure } from "../base/failure.ts";
import type { SettingsSource } from "../controller/module-settings.ts";
import type { Project } from "../project/project.ts";
import { ProfileSettings } from "../settings/profile-settings.ts";

/** A node that runs in a project reads its config and secrets from the active profile. */
export async function projectSettings(project: Project): Promise<SettingsSource> {
  const { kind, name } = await project.profile();
  if (kind === "remote") {
    throw new Failure(
      `the profile ${name} is remote, and a node here runs a local one`,
      "choose one with --profile or -L",
    );
  }
  return new ProfileSettings(project);
}

export const noSettings: SettingsSource = {
  load: async () => ({ config: new Map(), secrets: new Map(), problems: [] }),
  watch: () => ({ close() {} }),
};
