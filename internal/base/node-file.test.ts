import { expect, test } from "bun:test";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { until } from "../../fixtures/support/wait.ts";
import { isRunning } from "./node-file.ts";

test.if(process.platform === "linux")("a killed process does not run, even before it is reaped", async () => {
  const parent = Bun.spawn(["sh", "-c", "sleep 60 & echo $!; exec sleep 60"]);
  afterTest(() => parent.kill());
  const pid = Number(Buffer.from((await parent.stdout.getReader().read()).value));
  // Until then the shell would reap it.
  await until(async () => (await Bun.file(`/proc/${parent.pid}/comm`).text()) === "sleep\n");
  expect(isRunning(pid)).toBe(true);
  process.kill(pid, "SIGKILL");
  await until(() => !isRunning(pid));
  expect(process.kill(pid, 0)).toBe(true);
});
