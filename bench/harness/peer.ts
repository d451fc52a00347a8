import { join } from "node:path";
import { afterTest } from "../../fixtures/support/cleanup.ts";

/** Starts a server from `peers/`, which prints its URL, for as long as the suite runs. */
export async function startPeer(
  file: string,
  { runtime = process.execPath, args = [] as string[] } = {},
): Promise<string> {
  const child = Bun.spawn([runtime, join(import.meta.dir, "../peers", file), ...args], {
    env: { ...process.env, NODE_ENV: "production" },
  });
  afterTest(() => {
    child.kill("SIGKILL");
    return child.exited;
  });
  const { value } = await child.stdout.getReader().read();
  if (!value) throw new Error(`${file} did not start`);
  return new TextDecoder().decode(value).trim().replace(/\/$/, "");
}
