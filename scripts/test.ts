// `npm test`: builds the binary once, outside the checkout, and runs the test files side by side against it.
import { mkdtempSync, rmSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { join } from "node:path";

const root = join(import.meta.dir, "..");
const dir = mkdtempSync(join(tmpdir(), "ftl-binary-"));
const binary = join(dir, "ftl");

function bun(...args: string[]): Promise<number> {
  const env = { ...process.env, FTL_TEST_BINARY: binary };
  return Bun.spawn([process.execPath, ...args], { cwd: root, env, stdio: ["ignore", "inherit", "inherit"] }).exited;
}

// One more than the cores, because many tests spend their time waiting on a lease or a timer.
const workers = Math.min(availableParallelism() + 1, 8);
try {
  process.exitCode =
    (await bun("build.ts", "--out", binary)) ||
    (await bun("test", `--parallel=${workers}`, "--timeout=90000", ...process.argv.slice(2)));
} finally {
  rmSync(dir, { recursive: true, force: true });
}
