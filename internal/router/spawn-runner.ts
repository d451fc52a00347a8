import type { Subprocess } from "bun";
import { diesWithParent, selfCommand } from "../base/self.ts";
import type { Frame } from "./channel.ts";

/** All that a runner inherits: the node's environment also holds database URLs, tokens and keys. */
const inherited =
  /^(PATH|HOME|TMPDIR|TZ|LANG|LC_\w+|NODE_EXTRA_CA_CERTS|SSL_CERT_(FILE|DIR)|(HTTPS?|NO)_PROXY|BUN_BYTECODE_ORDER_OUT)$/i;

const longestLine = 64 * 1024;

interface RunnerEvents {
  frame(frame: Frame): void;
  /** A line that the process wrote straight to stdout or stderr. */
  line(text: string): void;
}

export type RunnerChild = Pick<Subprocess, "pid" | "send" | "kill" | "exited" | "exitCode" | "signalCode">;

export function spawnRunner(module: string, dir: string, events: RunnerEvents): RunnerChild {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => inherited.test(name)));
  const child = Bun.spawn(selfCommand("__runner", module), {
    cwd: dir,
    env: { ...env, ...diesWithParent },
    // Outside the terminal's process group, so that Ctrl-C reaches only the node, which then drains.
    detached: true,
    stdio: ["ignore", "pipe", "pipe"],
    serialization: "advanced",
    ipc: events.frame,
  });
  for (const stream of [child.stdout, child.stderr]) void readLines(stream, events.line);
  return child;
}

async function readLines(stream: ReadableStream<Uint8Array>, emit: (line: string) => void): Promise<void> {
  const decoder = new TextDecoder();
  let rest = "";
  for await (const chunk of stream) {
    const lines = (rest + decoder.decode(chunk, { stream: true })).split("\n");
    rest = (lines.at(-1) ?? "").length > longestLine ? "" : (lines.pop() ?? "");
    for (const line of lines) emit(line);
  }
  if (rest !== "") emit(rest);
}
