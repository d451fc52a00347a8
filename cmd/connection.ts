import { defaultAdminBind, localUrl, parseBind } from "../internal/base/address.ts";
import { Failure } from "../internal/base/failure.ts";
import { readNodeFile } from "../internal/base/node-file.ts";
import { type Connection, connect, NoNode, type Target } from "../internal/client/connect.ts";
import { remoteTarget } from "../internal/client/remote-target.ts";
import type { Profiles } from "../internal/project/profiles.ts";
import type { StoredProfile } from "../internal/project/stored-profile.ts";
import type { Args, Context } from "./command.ts";
import { endpointUrl, namesProfile, otherCluster, profileAdvice } from "./endpoint.ts";
import { openProfiles } from "./project-context.ts";

export { type Connection, NoNode };

export const endpointArgs = {
  endpoint: {
    type: "string",
    value: "URL",
    env: "FTL_ENDPOINT",
    description: "Admin address of the node, instead of the profile's",
  },
} as const satisfies Args;

/** Finds the node that a command is meant for. Nothing is sent until a client is used. */
export async function connectNode(context: Context<typeof endpointArgs>): Promise<Connection> {
  const profiles = openProfiles(context);
  const target = context.args.endpoint && endpointTarget(context.args.endpoint, profiles, context);
  if (target) return connect(target);
  const { name } = profiles.chosen();
  const hasNone = !profiles.project && name === "default" && !profiles.find(name);
  return connectProfile(hasNone ? undefined : profiles.active(), profiles.project);
}

/** Nothing if the active profile is to be used in its place. */
function endpointTarget(
  endpoint: string,
  profiles: Profiles,
  context: Context<typeof endpointArgs>,
): Target | undefined {
  const { args, out } = context;
  const typed = context.typed("endpoint");
  if (!typed && namesProfile(args) && profiles.active().document.kind === "remote") return undefined;
  // A profile's token is for the profile's own address, and is never sent to another.
  const url = endpointUrl(endpoint);
  const target = { ...localTarget(url, undefined), chosenBy: typed ? "--endpoint" : "FTL_ENDPOINT" };
  const remote = bypassedProfile(profiles, url);
  if (!remote) return target;
  if (!typed) out.warn(`using ${url}, which FTL_ENDPOINT names, and not ${remote.url} of the profile ${remote.name}`);
  return { ...target, hints: { ...target.hints, settings: `to set values there, ${profileAdvice(url)}` } };
}

/** An endpoint needs no profile, so one that is broken or gone counts as none. */
function bypassedProfile(profiles: Profiles, endpoint: string): { name: string; url: string } | undefined {
  try {
    const profile = profiles.active();
    const url = profile.document.kind === "remote" && otherCluster(profile, endpoint);
    return url ? { name: profile.name, url } : undefined;
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

/** A local profile's node is the one that runs in the project, or else the one on the default port. */
export async function connectProfile(
  profile: StoredProfile | undefined,
  project: { root: string; realm: string } | undefined,
): Promise<Connection> {
  if (profile?.document.kind === "remote")
    return connect({ ...(await remoteTarget(profile, process.env)), realm: project?.realm });
  const { host, port } = parseBind(process.env.FTL_BIND || defaultAdminBind, "FTL_BIND");
  return connect(
    localTarget((project && readNodeFile(project.root)?.endpoint) ?? localUrl(host, port), project?.realm),
  );
}

function localTarget(url: string, realm: string | undefined): Target {
  const token = process.env.FTL_TOKEN || process.env.FTL_ADMIN_TOKEN?.split(",")[0] || undefined;
  const absent = "start one with ftl dev or ftl serve, or pass --endpoint";
  const origin = process.env.FTL_TOKEN ? "FTL_TOKEN" : "FTL_ADMIN_TOKEN; set FTL_TOKEN to use another";
  return { url, realm, token, hints: { absent, refused: token ? `the token came from ${origin}` : "set FTL_TOKEN" } };
}
