// These come from the deploying profile and are stored with the release: add to them, but never change a meaning.

export interface RoutePolicy {
  http?: HttpDomain[] | undefined;
  mcp?: McpDomain[] | undefined;
  securitySchemes?: Record<string, SecurityScheme> | undefined;
  securityOverrides?: boolean | undefined;
}

export interface Domain {
  /** A host, with a scheme and a port where they are not the usual ones; or `*` for any other host. */
  domain: string;
  securityScheme?: string | undefined;
  testSessionHeader?: string | undefined;
}

/** With neither `modules` nor `agents` it serves everything. */
export interface HttpDomain extends Domain {
  modules?: string[] | undefined;
  /** `module.Agent`, or `Agent`. */
  agents?: string[] | undefined;
  webhookUrl?: string | undefined;
}

export interface McpDomain extends Domain {
  path?: string | undefined;
  /** `module.verb`, `module.Agent.method`, or `module.Agent` for all its methods. */
  tools: string[];
}

export interface SecurityScheme {
  issuer: string;
  /** Bearer tokens are accepted only with an audience, and browsers sign in only with a client id. */
  audience?: string | undefined;
  clientId?: string | undefined;
  /** The name of a global secret. A public client has none. */
  clientSecretName?: string | undefined;
  scopes?: string[] | undefined;
}

/** A domain's host name, by which requests find it. Nothing if `domain` is not one. */
export function hostOf(domain: string): string | undefined {
  if (domain === "*") return domain;
  if (!/^(https?:\/\/)?([\p{L}\p{N}_.-]+|\[[\da-f:]+\])(:\d+)?\/?$/iu.test(domain)) return undefined;
  return URL.parse(domain.includes("://") ? domain : `https://${domain}`)?.hostname;
}

/** Keys and codes may travel in the clear only on this machine. */
export function isSafeUrl(text: unknown): boolean {
  const url = typeof text === "string" ? URL.parse(text) : null;
  return url?.protocol === "https:" || (url?.protocol === "http:" && isLocalHost(url.hostname));
}

export function isLocalHost(hostname: string): boolean {
  return /(^|\.)localhost$|^127(\.\d+){3}$|^\[::1\]$/.test(hostname);
}

export function discoveryUrlOf(issuer: string): string {
  return `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
}
