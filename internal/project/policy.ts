import type { Profile } from "./profile.ts";

/** What a deploy takes from its profile to the cluster, as JSON. */
export function policyJson({ retryDefault, quotas, http, securitySchemes, mcp, deployment }: Profile): string {
  return JSON.stringify({
    retryDefault,
    quotas,
    http,
    securitySchemes,
    mcp,
    securityOverrides: deployment.securityOverrides,
  });
}
