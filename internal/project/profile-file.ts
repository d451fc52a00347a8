import * as v from "valibot";
import { table } from "./files/shape.ts";
import { routeShapes } from "./route-shapes.ts";

export const profileFileName = "profile.json";
export const profileVersion = 1;
export const configProviders = ["inline", "env"] as const;
export const secretProviders = ["inline", "1password", "env"] as const;

const flag = v.optional(v.boolean());
const names = v.optional(v.array(v.string()));

const quotaShape = table({
  limit: v.pipe(v.number(), v.safeInteger("expected a whole number"), v.minValue(1)),
  per: v.optional(v.string()),
  onLimit: v.optional(v.picklist(["reject", "throttle"]), "reject"),
});

export const profileShape = table({
  $schema: v.optional(v.string()),
  version: v.optional(v.literal(profileVersion)),
  kind: v.optional(v.picklist(["local", "remote"]), "local"),
  providers: v.optional(
    table({
      config: v.optional(v.picklist(configProviders), "inline"),
      secrets: v.optional(v.picklist(secretProviders), "inline"),
      vault: v.optional(v.string()),
    }),
    {},
  ),
  url: v.optional(v.string()),
  allowInsecure: flag,
  auth: v.optional(table({ staticToken: v.optional(v.string()), oauth2: flag })),
  presets: names,
  cli: v.optional(table({ format: v.optional(v.picklist(["text", "json"])), autoConfirm: flag, reset: flag }), {}),
  deployment: v.optional(table({ compatibilityCheck: flag, versionCheck: flag, securityOverrides: flag }), {}),
  ...routeShapes,
  secretDefaults: v.optional(v.record(v.string(), v.unknown(), "expected keys and values"), {}),
  retryDefault: v.optional(v.string()),
  quotas: v.optional(v.record(v.string(), quotaShape), {}),
});

/** `profile.json` as it is written. */
export type ProfileDocument = v.InferInput<typeof profileShape>;
/** `profile.json` with its defaults filled in. */
export type ProfileFields = v.InferOutput<typeof profileShape>;

export const profileHeader = { $schema: "../../schemas/profile.json", version: profileVersion } as const;

export function localProfile(providers: ProfileDocument["providers"] = {}): ProfileDocument {
  const { config = "inline", secrets = "inline", vault } = providers;
  return { ...profileHeader, kind: "local", providers: { config, secrets, vault } };
}
