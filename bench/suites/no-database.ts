// What databases cost a project that has none. The peer is this checkout compiled with PGlite, its files and the
// database client left out. Each binary runs `ftl dev` on its own copy of one small project that it has built before.
// The start is the time until the node is ready; the memory is that of the node and all its processes but the builder,
// two seconds after one call.
import { cpSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { binary, repoRoot } from "../../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, median, residentMb, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";

const suite: Suite = async ({ rounds }) => {
  const [ftl, peer] = [await contender(binary()), await contender(compileWithoutDatabases())];
  const start = await interleave(rounds * 2, { ftl: ftl.run, peer: peer.run });
  const name = "FTL without databases";
  const target = { atMost: 1.05 };
  return [
    { name: "Start with no database", unit: "ms", ftl: start.ftl, peer: { name, value: start.peer }, target },
    {
      name: "Idle memory with no database",
      unit: "MB",
      ftl: median(ftl.memory),
      peer: { name, value: median(peer.memory) },
      target,
    },
  ];
};

export default suite;

async function contender(program: string): Promise<{ run(): Promise<number>; memory: number[] }> {
  const project = await newProject({ "orders/orders.ts": orderModule });
  const spawn = (args: string[]) =>
    Bun.spawn([program, ...args], { cwd: project.cwd, env: project.env, stdout: "pipe", stderr: "pipe" });
  await spawn(["build"]).exited;
  const memory: number[] = [];
  async function run(): Promise<number> {
    const began = performance.now();
    const node = await startNode({ ...project, spawn });
    const took = performance.now() - began;
    await node.call("orders.total", JSON.parse(orderJson));
    await Bun.sleep(2000);
    memory.push([node.pid, ...childrenOf(node.pid)].reduce((sum, pid) => sum + residentMb(pid), 0));
    await node.stop();
    return took;
  }
  return { run, memory };
}

function childrenOf(parent: number): number[] {
  const lines = Bun.spawnSync(["ps", "-A", "-o", "ppid=,pid=,args="]).stdout.toString().split("\n");
  const processes = lines.map((line) => line.trim().split(/\s+/));
  return processes.flatMap(([ppid, pid, ...args]) =>
    Number(ppid) === parent && !args.includes("__builder") ? Number(pid) : [],
  );
}

function compileWithoutDatabases(): string {
  const dir = tempDir();
  for (const part of ["build.ts", "package.json", "tsconfig.json", "cmd", "internal", "schema", "scripts", "templates"])
    cpSync(join(repoRoot, part), join(dir, part), { recursive: true });
  symlinkSync(join(repoRoot, "node_modules"), join(dir, "node_modules"));
  const assets = readFileSync(join(dir, "internal/base/assets.ts"), "utf8");
  const fewerAssets = assets.replace(/(pglite: \{.*files: ).* \},/, "$1/^$/ },");
  if (fewerAssets === assets) throw new Error("internal/base/assets.ts no longer lists pglite as this suite expects");
  writeFiles(dir, {
    "internal/base/assets.ts": fewerAssets,
    "internal/database/databases.ts": "export class Databases {}",
    "internal/database/local/engine-main.ts": "",
    "internal/database/local/image.ts": 'export const imageFile = "none"; export const emptyImage = async () => "";',
    "internal/sdk/database/client.ts": "export const databaseClient = undefined;",
  });
  const build = Bun.spawnSync([process.execPath, join(dir, "build.ts")]);
  if (!build.success) throw new Error(`the peer did not build:\n${build.stderr}`);
  return join(dir, "dist/ftl");
}
