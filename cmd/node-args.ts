import { defaultAdminBind, defaultIngressBind, parseBind } from "../internal/base/address.ts";
import { levels } from "../internal/base/log.ts";
import type { NodeOptions } from "../internal/node/node.ts";
import { tracingModes } from "../internal/timeline/history.ts";
import type { Args, Values } from "./command.ts";
import { durationFlag } from "./duration-flag.ts";
import { UsageError } from "./flags.ts";

/** The flags that `ftl dev` and `ftl serve` share. */
export const nodeArgs = {
  ingressBind: {
    type: "string",
    value: "HOST:PORT",
    env: "FTL_INGRESS_BIND",
    default: defaultIngressBind,
    description: "Where to serve the public",
  },
  bind: {
    type: "string",
    value: "HOST:PORT",
    env: "FTL_BIND",
    default: defaultAdminBind,
    description: "Where to serve the admin API",
  },
  ingressUrl: {
    type: "string",
    value: "URL",
    env: "FTL_INGRESS_URL",
    description: "The ingress as the public reaches it, for the URLs that FTL hands out",
  },
  ingressAllowOrigins: {
    type: "list",
    value: "ORIGIN,…",
    env: "FTL_INGRESS_ALLOW_ORIGINS",
    description: "Origins whose pages may call every route",
  },
  ingressMaxBody: {
    type: "string",
    value: "SIZE",
    env: "FTL_INGRESS_MAX_BODY",
    default: "10MiB",
    description: "Largest request body",
  },
  database: {
    type: "string",
    value: "URL",
    env: "FTL_DATABASE",
    description: "Store in this PostgreSQL database instead of SQLite",
  },
  lostKeyId: {
    type: "list",
    value: "ID,…",
    env: "FTL_LOST_KEY_ID",
    description: "Start without this cluster key, so that its values can be set again",
  },
  retention: {
    type: "string",
    value: "DURATION",
    env: "FTL_RETENTION",
    default: "7d",
    description: "How long finished background work is kept",
  },
  trace: {
    type: "string",
    value: tracingModes.join("|"),
    env: "FTL_TRACE",
    choices: tracingModes,
    description: "What to record of each request: by default bodies under dev, and spans under serve",
  },
  logLevel: {
    type: "string",
    value: levels.join("|"),
    env: "FTL_LOG_LEVEL",
    choices: levels,
    default: "info",
    description: "Least level to log",
  },
} as const satisfies Args;

export function nodeOptions(
  args: Values<typeof nodeArgs>,
): Omit<NodeOptions, "dataDir" | "project" | "log" | "auth" | "tls" | "publicKeys" | "trace"> {
  if (args.ingressUrl !== undefined && !/^https?:$/.test(URL.parse(args.ingressUrl)?.protocol ?? "")) {
    throw new UsageError(`--ingress-url is "${args.ingressUrl}"`, "write it as https://HOST[:PORT]");
  }
  return {
    bind: parseBind(args.bind, "--bind"),
    ingressBind: parseBind(args.ingressBind, "--ingress-bind"),
    publicUrl: args.ingressUrl?.replace(/\/$/, ""),
    allowOrigins: (args.ingressAllowOrigins ?? []).map(checkedOrigin),
    maxBodyBytes: parseSize(args.ingressMaxBody),
    database: args.database,
    retentionMs: durationFlag("--retention", args.retention),
    lostKeyIds: args.lostKeyId,
    clusterKey: process.env.FTL_CLUSTER_KEY || undefined,
  };
}

function checkedOrigin(text: string): string {
  const origin = text === "*" ? text : URL.parse(text)?.origin;
  if (origin === text.replace(/\/$/, "")) return origin;
  throw new UsageError(
    `--ingress-allow-origins has "${text}", which is not an origin`,
    "write https://HOST[:PORT], or *",
  );
}

function parseSize(text: string): number {
  const [, amount, prefix = "", binary] = /^(\d+(?:\.\d+)?) ?(?:([kmg])(i)?)?b?$/i.exec(text) ?? [];
  const bytes = Math.floor(
    Number(amount) * (binary ? 1024 : 1000) ** (prefix ? "kmg".indexOf(prefix.toLowerCase()) + 1 : 0),
  );
  if (bytes >= 1 && bytes <= 1024 ** 3) return bytes;
  throw new UsageError(`--ingress-max-body is "${text}"`, "write a size of up to 1GiB, such as 512KiB or 20MB");
}
