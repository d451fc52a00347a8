import { Failure } from "../internal/base/failure.ts";
import type { Log } from "../internal/base/log.ts";
import { readNodeFile, removeNodeFile, writeNodeFile } from "../internal/base/node-file.ts";
import { type Node, type NodeOptions, startNode } from "../internal/node/node.ts";
import { setupText } from "../internal/node/setup-text.ts";
import { type adminArgs, adminOptions } from "./admin-args.ts";
import type { Values } from "./command.ts";
import { stderrLog } from "./log-format.ts";
import { type nodeArgs, nodeOptions } from "./node-args.ts";
import type { Output } from "./output.ts";

interface NodeRun extends Pick<NodeOptions, "dataDir" | "dev" | "project" | "publicKeys" | "trace"> {
  args: Values<typeof nodeArgs & typeof adminArgs>;
  out: Output;
  wrapLog?(log: Log): Log;
  /** Gives the node something to serve. What it returns is closed before the node stops. */
  begin(node: Node): Promise<{ close(): Promise<void> } | undefined>;
}

/** Runs a node until a signal asks it to stop. */
export async function runNode({ args, out, begin, wrapLog = (log) => log, ...options }: NodeRun): Promise<never> {
  const root = options.project?.root;
  const profile = await options.project?.profile();
  if (profile?.kind === "remote") {
    throw new Failure(
      `the profile ${profile.name} is remote, and a node here runs a local one`,
      "choose one with --profile or -L",
    );
  }
  const log = wrapLog(stderrLog(out, args.logLevel));
  const interrupted = nextSignal();
  const setup = { ...nodeOptions(args), ...adminOptions(args), ...options, log };
  const node = await startNode(setup);
  try {
    const { ingress, endpoint } = node;
    if (root) writeNodeFile(root, { ingress, endpoint });
    if (out.json) out.print(JSON.stringify({ ingress, endpoint, pid: process.pid }));
    else log({ level: "info", message: `ingress on ${ingress}, console and admin API on ${endpoint}` });
    log({ level: "info", message: await setupText(setup, node.clusterKeyIds) });
    const work = await begin(node);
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
