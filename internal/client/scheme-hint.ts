import { systemCode } from "../base/failure.ts";

/** Advice for a connection that failed as one does when only one side speaks TLS. */
export function schemeHint(url: string, error: unknown): string | undefined {
  const code = systemCode(error) ?? "";
  if (url.startsWith("https:")) {
    return /EPROTO|WRONG_VERSION_NUMBER/.test(code) ? "if the node runs without --tls-cert, use http://" : undefined;
  }
  return code === "ECONNRESET" ? "if the node runs with --tls-cert, use https://" : undefined;
}
