import { Failure } from "../internal/base/failure.ts";
import { readSource } from "../internal/base/text-file.ts";
import type { AdminAuth } from "../internal/node/admin-guard.ts";
import type { NodeOptions } from "../internal/node/node.ts";
import type { Args, Values } from "./command.ts";
import { UsageError } from "./flags.ts";

/** The flags that guard the admin port. Its token comes only from `FTL_ADMIN_TOKEN`: anyone can read arguments. */
export const adminArgs = {
  adminOidcIssuer: {
    type: "string",
    value: "URL",
    env: "FTL_ADMIN_OIDC_ISSUER",
    description: "Accept this issuer's tokens on the admin port",
  },
  adminOidcAudience: {
    type: "string",
    value: "AUDIENCE",
    env: "FTL_ADMIN_OIDC_AUDIENCE",
    description: "The audience that those tokens must have",
  },
  adminOidcClientId: {
    type: "string",
    value: "ID",
    env: "FTL_ADMIN_OIDC_CLIENT_ID",
    default: "ftl",
    description: "The client that ftl profile login uses",
  },
  adminOidcAllow: {
    type: "list",
    value: "CLAIM=VALUE,…",
    env: "FTL_ADMIN_OIDC_ALLOW",
    description: "Accept only tokens with one of these claims",
  },
  tlsCert: {
    type: "string",
    value: "FILE",
    env: "FTL_TLS_CERT",
    description: "Serve the admin port over TLS, with this certificate",
  },
  tlsKey: { type: "string", value: "FILE", env: "FTL_TLS_KEY", description: "The certificate's private key" },
} as const satisfies Args;

export function adminOptions(args: Values<typeof adminArgs>): Pick<NodeOptions, "auth" | "tls"> {
  const { tlsCert, tlsKey } = args;
  if ((tlsCert === undefined) !== (tlsKey === undefined)) throw new UsageError("--tls-cert and --tls-key go together");
  const tokens = (process.env.FTL_ADMIN_TOKEN ?? "")
    .split(",")
    .map((token) => token.trim())
    .filter(Boolean);
  return {
    auth: { tokens, oidc: oidcOptions(args) },
    tls: tlsCert && tlsKey ? { cert: readPem(tlsCert), key: readPem(tlsKey) } : undefined,
  };
}

function oidcOptions(args: Values<typeof adminArgs>): AdminAuth["oidc"] {
  const { adminOidcIssuer: issuer, adminOidcAudience: audience, adminOidcClientId: clientId, adminOidcAllow } = args;
  if (issuer === undefined && audience === undefined && adminOidcAllow === undefined) return undefined;
  if (issuer === undefined || audience === undefined)
    throw new UsageError("OIDC needs both --admin-oidc-issuer and --admin-oidc-audience");
  const allow = (adminOidcAllow ?? []).map((rule) => {
    const [, claim, value] = /^([^=]+)=(.+)$/.exec(rule) ?? [];
    if (!claim || !value)
      throw new UsageError(`--admin-oidc-allow has "${rule}"`, "write CLAIM=VALUE, such as groups=ops");
    return { claim, value };
  });
  return { issuer, audience, clientId, allow };
}

function readPem(path: string): string {
  const source = readSource(path, path);
  if (!source) throw new Failure(`${path} does not exist`);
  return source.text;
}
