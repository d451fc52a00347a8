import { configProviders, type ProfileFields, secretProviders } from "../../internal/project/profile-file.ts";
import type { Args, Values } from "../command.ts";
import { UsageError } from "../flags.ts";

export const providerArgs = {
  secrets: {
    type: "string",
    value: secretProviders.join("|"),
    choices: secretProviders,
    description: "Where secrets are kept",
  },
  configuration: {
    type: "string",
    value: configProviders.join("|"),
    choices: configProviders,
    description: "Where config is kept",
  },
  vault: { type: "string", value: "NAME", description: "The vault, for --secrets 1password" },
  global: { type: "boolean", description: "Keep the profile in your config folder, for use outside any project" },
} as const satisfies Args;

type Providers = ProfileFields["providers"];

export function namesProvider({ secrets, configuration, vault }: Values<typeof providerArgs>): boolean {
  return (secrets ?? configuration ?? vault) !== undefined;
}

export function providersFrom(
  args: Values<typeof providerArgs>,
  base: Providers = { config: "inline", secrets: "inline" },
): Providers {
  const providers = { config: args.configuration ?? base.config, secrets: args.secrets ?? base.secrets };
  if (providers.secrets !== "1password") {
    if (args.vault !== undefined) throw new UsageError("--vault goes with --secrets 1password");
    return providers;
  }
  const vault = args.vault ?? base.vault;
  if (!vault) throw new UsageError("--secrets 1password needs --vault NAME");
  return { ...providers, vault };
}
