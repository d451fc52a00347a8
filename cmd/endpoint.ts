import { Failure } from "../internal/base/failure.ts";
import { remoteUrl } from "../internal/project/remote.ts";
import type { StoredProfile } from "../internal/project/stored-profile.ts";
import type { Opening } from "./project-context.ts";

export function endpointUrl(text: string): string {
  const url = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new Failure(`the endpoint "${text}" is not an HTTP address`, "write it as http://HOST:PORT");
  }
  return url.href.replace(/\/+$/, "");
}

/** A remote profile that was typed beats an endpoint that only lingers in the environment. */
export function namesProfile({ profile, cloudProfile }: Opening["args"]): boolean {
  return profile !== undefined || cloudProfile;
}

/** The URL of a remote profile's cluster, if that is not `endpoint`. */
export function otherCluster(profile: StoredProfile, endpoint: string): string | undefined {
  const url = remoteUrl(profile, process.env);
  return endpointUrl(url) === endpointUrl(endpoint) ? undefined : url;
}

/** A profile's values must not be taken for those of the node to which `ftl deploy` would go. */
export function refuseTwoClusters(profile: StoredProfile, args: Opening["args"]): void {
  const endpoint = process.env.FTL_ENDPOINT;
  if (!endpoint || profile.document.kind !== "remote" || namesProfile(args)) return;
  const url = otherCluster(profile, endpoint);
  if (url === undefined) return;
  const named = endpointUrl(endpoint);
  throw new Failure(
    `FTL_ENDPOINT names ${named}, but the active profile ${profile.name} names ${url}`,
    `for ${url}, pass -e ${profile.name} or unset FTL_ENDPOINT\n  for ${named}, ${profileAdvice(named)}`,
  );
}

export function profileAdvice(url: string): string {
  return `pass -e NAME, with a profile from ftl profile new NAME --remote ${url}`;
}
