import { join } from "node:path";
import { tempDir } from "../../fixtures/support/files.ts";

interface Load {
  url: string;
  /** Sent as a JSON POST. */
  body?: string;
  headers?: Record<string, string>;
  connections?: number;
  seconds?: number;
  /** Lua to add to the script, such as a `request` function. */
  lua?: string;
}

export interface LoadResult {
  perSecond: number;
  p50Ms: number;
  p99Ms: number;
  requests: number;
}

/** Drives a loopback server with wrk. Any answer but a 2xx fails the run, so errors cannot pass for speed. */
export async function wrk({ url, body, headers, connections = 64, seconds = 3, lua = "" }: Load): Promise<LoadResult> {
  if (!Bun.which("wrk")) throw new Error("this benchmark needs wrk: apt-get install wrk, or brew install wrk");
  const post = body === undefined ? "" : `wrk.method = "POST"\nwrk.body = [==[${body}]==]`;
  const script = `${post}
${lua}
function done(summary, latency)
  local e = summary.errors
  print(string.format("RESULT %d %d %d %d %d", summary.requests, summary.duration,
    latency:percentile(50), latency:percentile(99), e.status + e.connect + e.read + e.write))
end`;
  const sent = { ...(body !== undefined && { "Content-Type": "application/json" }), ...headers };
  const flags = Object.entries(sent).flatMap(([name, value]) => ["-H", `${name}: ${value}`]);
  const file = join(tempDir({ "load.lua": script }), "load.lua");
  const output = await Bun.spawn([
    "wrk",
    "-t1",
    `-c${connections}`,
    `-d${seconds}s`,
    "-s",
    file,
    ...flags,
    url,
  ]).stdout.text();
  const [requests = 0, micros = 0, p50 = 0, p99 = 0, errors] =
    /RESULT (.*)/.exec(output)?.[1]?.split(" ").map(Number) ?? [];
  if (errors !== 0) throw new Error(`requests to ${url} failed:\n${output}`);
  return { perSecond: requests / (micros / 1e6), p50Ms: p50 / 1000, p99Ms: p99 / 1000, requests };
}
