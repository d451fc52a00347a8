import { join } from "node:path";
import { afterTest } from "../../fixtures/support/cleanup.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { freePort } from "../../fixtures/support/postgres.ts";
import { until } from "../../fixtures/support/wait.ts";
import { post } from "./durable-app.ts";
import { isIsolated } from "./isolation.ts";
import { startPeer } from "./peer.ts";

/**
 * A Restate server with its default settings, on loopback, that serves a file from `peers/`. Returns its ingress.
 * Even with telemetry off, it asks GitHub for its latest release when it starts. It runs well without an answer.
 */
export async function startRestate(file: string): Promise<string> {
  if (!isIsolated()) throw new Error("Restate is run only in a network namespace that has nothing but loopback");
  const [node, admin, ingress] = [1, 2, 3].map(() => `127.0.0.1:${freePort()}`);
  const dir = tempDir({
    "restate.toml": `disable-telemetry = true
listen-mode = "tcp"
bind-ip = "127.0.0.1"
bind-address = "${node}"
advertised-address = "http://${node}"
log-filter = "error"
[admin]
bind-address = "${admin}"
[ingress]
bind-address = "${ingress}"`,
  });
  const binary = `../node_modules/@restatedev/restate-server-${process.platform}-${process.arch}/bin/restate-server`;
  const child = Bun.spawn([join(import.meta.dir, binary), "--config-file", "restate.toml"], {
    cwd: dir,
    stdout: "ignore",
  });
  afterTest(() => {
    child.kill("SIGKILL");
    return child.exited;
  });
  const uri = await startPeer(file);
  await until(() => post(`http://${admin}/deployments`, { uri }), "Restate to take the deployment");
  return `http://${ingress}`;
}
