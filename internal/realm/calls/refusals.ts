import { type ErrorCode, isErrorCode } from "../../../schema/errors.ts";
import { systemCode } from "../../base/failure.ts";
import type { Outcome } from "../../router/call.ts";
import { realmKey } from "../../settings/setting-key.ts";
import { failed, misconfigured, readUpTo } from "./wire.ts";

// The address stays out of every message here, since a verb may pass one on to the public.

export function unreachable(realm: string, reason: string): Outcome {
  return failed("unavailable", `the realm ${realm} cannot be reached: ${reason}`);
}

export function connectionFailure(realm: string, error: unknown): Outcome {
  const code = systemCode(error) ?? "the connection failed";
  const problem =
    code === "EPROTO"
      ? `the TLS handshake failed; if its ingress serves plain HTTP, start ${realmKey("config", realm)} with http://`
      : /CERT|SIGNATURE/.test(code) && `its certificate is not trusted (${code}); name its CA in NODE_EXTRA_CA_CERTS`;
  if (!problem) return unreachable(realm, code);
  return misconfigured("unavailable", `the realm ${realm} cannot be reached: ${problem}`);
}

/** Explains an answer that is not the result of a call. */
export async function readRefusal(
  { realm, url, token }: { realm: string; url: string; token: string | undefined },
  status: number,
  bytes: Uint8Array,
  signal: AbortSignal,
): Promise<Outcome> {
  const endpoint = realmKey("config", realm);
  const error = connectError(bytes);
  if (error?.code === "unauthenticated") {
    const fromIngress = error.message.includes("ftl realm grant");
    if (!fromIngress && (await isAdminPort(url, signal))) {
      const advice = "set it to that node's ingress, which --ingress-bind sets: 8891 by default";
      return misconfigured("failed_precondition", `${endpoint} is a node's admin port; ${advice}`);
    }
    const secret = realmKey("secret", realm);
    const problem = token ? `refuses the token in ${secret}` : "needs a token";
    const advice = `get one from its ftl realm grant, and set it with ftl secret set ${secret}`;
    return misconfigured(error.code, `the realm ${realm} ${problem}; ${advice}`);
  }
  if (error) return failed(error.code, `the realm ${realm} refused the call: ${error.message}`);
  if ([429, 502, 503, 504].includes(status)) return unreachable(realm, `HTTP ${status}`);
  const message = `${endpoint} is not the ingress of a realm: it answered HTTP ${status}, but no call`;
  return misconfigured(status === 404 ? "unimplemented" : "unknown", message);
}

/** Only an admin port tells anybody who asks how to sign in. */
async function isAdminPort(url: string, signal: AbortSignal): Promise<boolean> {
  try {
    const bytes = await readUpTo(await fetch(`${url}/_login`, { signal, redirect: "manual" }), 4096);
    return ["token", "oidc"].includes(JSON.parse(new TextDecoder().decode(bytes)).auth);
  } catch {
    return false;
  }
}

function connectError(bytes: Uint8Array): { code: ErrorCode; message: string } | undefined {
  try {
    const { code, message } = JSON.parse(new TextDecoder().decode(bytes));
    return isErrorCode(code) ? { code, message: String(message ?? code) } : undefined;
  } catch {
    return undefined;
  }
}
