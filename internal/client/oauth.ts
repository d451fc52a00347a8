import * as oauth from "openid-client";
import * as v from "valibot";
import { isLoopback } from "../base/address.ts";
import { Failure, messageOf } from "../base/failure.ts";
import type { Login } from "../project/remote.ts";
import { schemeHint } from "./scheme-hint.ts";

const offerShape = v.object({
  auth: v.literal("oidc"),
  issuer: v.string(),
  audience: v.string(),
  clientId: v.string(),
});

interface DevicePrompt {
  userCode: string;
  url: string;
}

/** Signs in to the issuer that the cluster at `url` names, by the OAuth 2 device flow. */
export async function deviceLogin(url: string, show: (prompt: DevicePrompt) => void): Promise<Login> {
  const offer = await fetch(`${url}/_login`, { signal: AbortSignal.timeout(15_000) })
    .then((response) => response.json())
    .catch((error: unknown) => {
      throw new Failure(`no node answers at ${url}: ${messageOf(error)}`, schemeHint(url, error));
    });
  if (!v.is(offerShape, offer)) {
    throw new Failure(`the cluster at ${url} does not use OIDC`, "start it with --admin-oidc-issuer, or use its token");
  }
  const { issuer, clientId, audience } = offer;
  try {
    const config = await discover(issuer, clientId);
    // Issuers differ in which of the two names the API that a token is for.
    const api = { audience, ...(URL.canParse(audience) && { resource: audience }) };
    const device = await oauth.initiateDeviceAuthorization(config, {
      scope: "openid email profile offline_access",
      ...api,
    });
    show({ userCode: device.user_code, url: device.verification_uri_complete ?? device.verification_uri });
    return loginOf(await oauth.pollDeviceAuthorizationGrant(config, device), { issuer, clientId });
  } catch (error) {
    throw new Failure(`signing in at ${issuer} failed: ${reasonOf(error)}`);
  }
}

export async function refreshLogin(session: NonNullable<Login["refresh"]>): Promise<Login> {
  try {
    const tokens = await oauth.refreshTokenGrant(await discover(session.issuer, session.clientId), session.token);
    const renewed = loginOf(tokens, session);
    return { ...renewed, refresh: renewed.refresh ?? session };
  } catch (error) {
    throw new Failure(`the login at ${session.issuer} cannot be renewed: ${reasonOf(error)}`, "run ftl profile login");
  }
}

function discover(issuer: string, clientId: string): Promise<oauth.Configuration> {
  const url = new URL(issuer);
  const execute = isLoopback(url.hostname) ? [oauth.allowInsecureRequests] : [];
  return oauth.discovery(url, clientId, undefined, oauth.None(), { execute });
}

function loginOf(
  tokens: oauth.TokenEndpointResponse,
  { issuer, clientId }: { issuer: string; clientId: string },
): Login {
  const { access_token: token, refresh_token: refresh, expires_in: seconds } = tokens;
  return {
    token,
    expiresAt: seconds === undefined ? undefined : Date.now() + seconds * 1000,
    refresh: refresh === undefined ? undefined : { issuer, clientId, token: refresh },
  };
}

function reasonOf(error: unknown): string {
  return error instanceof oauth.ResponseBodyError ? (error.error_description ?? error.error) : messageOf(error);
}
