import { defaultAdminBind, defaultIngressBind, parseBind } from "../internal/base/address.ts";
import { Failure } from "../internal/base/failure.ts";
import { type Log, levels } from "../internal/base/log.ts";
import { readNodeFile, removeNodeFile, writeNodeFile } from "../internal/base/node-file.ts";
import { type Node, type NodeOptions, startNode } from "../internal/node/node.ts";
import type { Args, Values } from "./command.ts";
import { durationFlag } from "./duration-flag.ts";
import { UsageError } from "./flags.ts";
import { stderrLog } from "./log-format.ts";
import type { Output } from "./output.ts";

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
  retention: {
    type: "string",
    value: "DURATION",
    env: "FTL_RETENTION",
    default: "7d",
    description: "How long finished background work is kept",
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

export interface NodeRun extends Pick<NodeOptions, "dataDir" | "settings"> {
  args: Values<typeof nodeArgs>;
  out: Output;
  /** The project in which commands should find the node. */
  root: string | undefined;
  /** Gives the node something to serve. What it returns is closed before the node stops. */
  begin(node: Node, log: Log): Promise<{ close(): Promise<void> } | undefined>;
}

/** Runs a node until a signal asks it to stop. */
export async function runNode({ args, out, root, dataDir, settings, begin }: NodeRun): Promise<never> {
  const log = stderrLog(out, args.logLevel);
  const interrupted = nextSignal();
  const node = await startNode({
    bind: parseBind(args.bind, "--bind"),
    ingressBind: parseBind(args.ingressBind, "--ingress-bind"),
    allowOrigins: (args.ingressAllowOrigins ?? []).map(checkedOrigin),
    maxBodyBytes: parseSize(args.ingressMaxBody),
    database: args.database,
    retentionMs: durationFlag("--retention", args.retention),
    dataDir,
    settings,
    log,
  });
  try {
    const { ingress, endpoint } = node;
    if (root) writeNodeFile(root, { ingress, endpoint });
    if (out.json) out.print(JSON.stringify({ ingress, endpoint, pid: process.pid }));
    else log({ level: "info", message: `ingress on ${ingress}, admin on ${endpoint}` });
    const work = await begin(node, log);
    await interrupted;
    log({ level: "info", message: "draining; press Ctrl-C again to stop at once" });
    void nextSignal().then(() => process.exit(1));
    await work?.close();
  } finally {
    await node.stop();
    if (root) removeNodeFile(root);
  }
  process.exit(0);
}

export function refuseSecondNode(root: string): void {
  const other = readNodeFile(root);
  if (other)
    throw new Failure(
      `a node already runs in this project: process ${other.pid}, on ${other.ingress}`,
      "stop it first",
    );
}

function nextSignal(): Promise<void> {
  return new Promise((resolve) => {
    for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"]) process.on(signal, () => resolve());
  });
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
