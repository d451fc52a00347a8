// `ftl --version` against an empty program compiled by the same Bun, 20 runs a round; and the resident memory of a
// runner that has served one call, against that program while it waits on a timer.
import { join } from "node:path";
import { binary } from "../../fixtures/support/binary.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, residentMb, type Suite, timed } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";

const suite: Suite = async ({ rounds }) => {
  const dir = tempDir({ "empty.ts": "", "idle.ts": "setTimeout(() => {}, 10_000);" });
  const [empty, idle] = [join(dir, "empty"), join(dir, "idle")];
  for (const outfile of [empty, idle])
    await Bun.build({ entrypoints: [`${outfile}.ts`], bytecode: true, compile: { outfile } });

  const run = (command: string[]) => () => timed(() => Bun.spawnSync(command));
  const start = await interleave(rounds * 20, { ftl: run([binary(), "--version"]), empty: run([empty]) });

  const owner = await newProject({ "orders/orders.ts": orderModule });
  const node = await startNode(owner);
  await node.call("orders.total", JSON.parse(orderJson));
  const [runner] = await owner.json(["ps"]);
  const waiting = Bun.spawn([idle]);
  await Bun.sleep(2000);
  const memory = { ftl: residentMb(runner.pid), idle: residentMb(waiting.pid) };
  waiting.kill();

  const name = "empty Bun program";
  return [
    { name: "`ftl --version`", unit: "ms", ftl: start.ftl, peer: { name, value: start.empty }, target: { atMost: 4 } },
    {
      name: "An idle runner's memory",
      unit: "MB",
      ftl: memory.ftl,
      peer: { name, value: memory.idle },
      target: { atMost: 2 },
    },
  ];
};

export default suite;
