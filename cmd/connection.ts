import { defaultAdminBind, localUrl, parseBind } from "../internal/base/address.ts";
import { Failure } from "../internal/base/failure.ts";
import { readNodeFile } from "../internal/base/node-file.ts";
import { type Connection, connect, NoNode, type Target } from "../internal/client/connect.ts";
import { remoteTarget } from "../internal/client/remote-target.ts";
import type { StoredProfile } from "../internal/project/stored-profile.ts";
import type { Args, Context } from "./command.ts";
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
  const { endpoint, profile, cloudProfile } = context.args;
  const profiles = openProfiles(context);
  // A remote profile that was typed beats an endpoint that only lingers in the environment.
  const overruled =
    (profile !== undefined || cloudProfile) &&
    endpoint === process.env.FTL_ENDPOINT &&
    profiles.active().document.kind === "remote";
  // A profile's token is for the profile's own address, and is never sent to another.
  if (endpoint && !overruled) return connect(localTarget(endpointUrl(endpoint), undefined));
  const { name } = profiles.chosen();
  const hasNone = !profiles.project && name === "default" && !profiles.find(name);
  return connectProfile(hasNone ? undefined : profiles.active(), profiles.project);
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
  return { url, realm, token, hints: { absent, refused: "set FTL_TOKEN" } };
}

function endpointUrl(text: string): string {
  const url = URL.parse(text.includes("://") ? text : `http://${text}`);
  if (!url || !/^https?:$/.test(url.protocol)) {
    throw new Failure(`the endpoint "${text}" is not an HTTP address`, "write it as http://HOST:PORT");
  }
  return url.href.replace(/\/$/, "");
}
