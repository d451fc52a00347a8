// `npm test`: builds the binary and starts PostgreSQL once, and runs the test files side by side against them.
import { readFileSync, statfsSync } from "node:fs";
import { availableParallelism } from "node:os";
import { join } from "node:path";
import { endRun } from "../fixtures/support/cleanup.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { embeddedServer } from "../fixtures/support/postgres.ts";

if (!process.env.TMPDIR && hasRoomInMemory()) process.env.TMPDIR = "/dev/shm";
const root = join(import.meta.dir, "..");
const binary = join(tempDir(), "ftl");

function bun(args: string[], env: Record<string, string> = {}): Promise<number> {
  const options = { cwd: root, env: { ...process.env, ...env } };
  return Bun.spawn([process.execPath, ...args], { ...options, stdio: ["ignore", "inherit", "inherit"] }).exited;
}

/** Tests write many short-lived projects and stores, and run programs from among them. */
function hasRoomInMemory(): boolean {
  const mount = process.platform === "linux" && /^\S+ \/dev\/shm .*/m.exec(readFileSync("/proc/mounts", "utf8"))?.[0];
  if (!mount || mount.includes("noexec")) return false;
  const { bavail, bsize } = statfsSync("/dev/shm");
  return bavail * bsize > 6 * 2 ** 30;
}

async function run(): Promise<number> {
  const built = bun(["build.ts", "--out", binary]);
  // As under `bun test`, which the server goes by. Only now, because a build would take the value in.
  process.env.NODE_ENV = "test";
  const database = process.env.FTL_TEST_DATABASE ?? (await (await embeddedServer()).freshDatabase());
  // More workers than cores, because many tests spend their time waiting on a lease or a timer.
  const parallel = [`--parallel=${Math.min(availableParallelism() + 2, 8)}`, "--no-isolate"];
  const slowestFirst = "--timings=scripts/test-timings.json";
  return (
    (await built) ||
    bun(["test", ...parallel, slowestFirst, "--timeout=120000", ...process.argv.slice(2)], {
      FTL_TEST_BINARY: binary,
      FTL_TEST_DATABASE: database,
      // Processes here are short-lived: the top tier of the JIT would take a quarter of their time and never repay it.
      BUN_JSC_useFTLJIT: "0",
    })
  );
}

try {
  process.exitCode = await run();
} finally {
  await endRun();
}
