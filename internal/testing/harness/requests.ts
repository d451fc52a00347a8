import { baseUrlOf, httpDomains } from "../../../schema/http/domains.ts";
import type { Domain, RoutePolicy } from "../../../schema/http/policy.ts";
import type { Principal } from "../../sdk/api/context.ts";
import type { FetchOptions } from "../../sdk/api/testing.ts";

const principalHeader = "ftl-test-principal";

/** The policy, with every domain taking the test's word for who is asking. */
export function trustingTests<Policy extends RoutePolicy>(policy: Policy): Policy {
  const trusting = <D extends Domain>(domain: D): D => ({ ...domain, testSessionHeader: principalHeader });
  return {
    ...policy,
    securityOverrides: true,
    http: httpDomains(policy).map(trusting),
    mcp: policy.mcp?.map(trusting),
  };
}

/** Where a path leads: to the first of the profile's domains. */
export function defaultOrigin(policy: RoutePolicy, nodeUrl: string): string {
  return baseUrlOf(httpDomains(policy)[0] ?? { domain: "*" }, nodeUrl);
}

export function requestOf(url: URL, { json, ...init }: FetchOptions, principal: Principal | undefined): Request {
  const headers = new Headers(init.headers);
  if (principal) headers.set(principalHeader, inAscii(JSON.stringify(principal)));
  if (json === undefined) return new Request(url.href, { ...init, headers });
  if (!headers.has("content-type")) headers.set("content-type", "application/json");
  return new Request(url.href, { method: "POST", ...init, headers, body: JSON.stringify(json) });
}

function inAscii(json: string): string {
  return json.replace(/[^ -~]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
