import { resolve } from "node:path";
import { readPublicKeys } from "../integrity/keys.ts";
import type { NodeOptions } from "./node.ts";

/** What a node was started with, so that a misspelt variable shows. It holds no password, token or key. */
export async function setupText(options: NodeOptions, clusterKeyIds: string[]): Promise<string> {
  const { database, dataDir, publicKeys, auth, tls } = options;
  const store =
    database === undefined
      ? `SQLite in ${resolve(dataDir)}`
      : `PostgreSQL, ${(await import("../store/postgres/open.ts")).placeOf(database)}`;
  const trusted = publicKeys.flatMap((path) => readPublicKeys([path]).map(({ id }) => `${id} (${path})`));
  const guards = [auth.tokens.length > 0 && "token", auth.oidc && `OIDC from ${auth.oidc.issuer}`].filter(Boolean);
  return [
    `store: ${store}`,
    `cluster key: ${clusterKeyIds.join(", ") || (database === undefined ? "made when needed" : "none")}`,
    `signatures: ${trusted.length > 0 ? `checked against ${trusted.join(", ")}` : "not checked"}`,
    `admin port: ${guards.join(" or ") || "open to this machine"}, ${tls ? "TLS" : "no TLS"}`,
  ].join("; ");
}
