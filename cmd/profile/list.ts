import { messageOf } from "../../internal/base/failure.ts";
import type { Profiles } from "../../internal/project/profiles.ts";
import { profileFields } from "../../internal/project/stored-profile.ts";
import { command } from "../command.ts";
import { openProfiles } from "../project-context.ts";

interface Summary {
  kind?: string;
  config?: string;
  secrets?: string;
  url?: unknown;
  error?: string;
}

export default command({
  description: "List the profiles",
  examples: ["ftl profile list"],
  async run({ args, out }) {
    const profiles = openProfiles({ args, out });
    const active = profiles.chosen();
    const rows = profiles.names().map((name) => ({
      name,
      default: name === profiles.project?.defaultProfile,
      active: name === active.name,
      global: profiles.locate(name).realm === undefined,
      ...summary(profiles, name),
    }));
    out.table(
      rows,
      {
        NAME: (row) => row.name,
        STATE: (row) =>
          (["default", "active", "global"] as const).filter((state) => row[state]).join(", ") || undefined,
        KIND: (row) => row.kind,
        CONFIG: (row) => row.config,
        SECRETS: (row) => row.secrets,
        URL: (row) => row.url,
      },
      "There are no profiles; add one with ftl profile new NAME",
    );
    for (const { error } of rows) if (error) out.warn(error);
    if (rows.length > 0 && profiles.project && !rows.some((row) => row.active)) {
      out.warn(`there is no profile ${active.name}${active.why}`);
    }
  },
});

function summary(profiles: Profiles, name: string): Summary {
  try {
    const profile = profiles.read(name);
    const { kind, providers } = profileFields(profile, profiles.env, ["kind", "providers"]);
    if (kind === "remote") return { kind, config: "cluster", secrets: "cluster", url: profile.document.url };
    return { kind, config: providers.config, secrets: providers.secrets };
  } catch (error) {
    return { error: messageOf(error) };
  }
}
