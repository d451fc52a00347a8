// What 100,000 agents cost that are suspended on webhooks. They are started in steps of 2,000.
//
// - Memory: the resident size of the node and its runner with all of them, less that after the first step, which
//   warms the code up. Each is read after ten quiet seconds, in the process that suspended them.
// - Ten times as many: the time to suspend them and the resident size, over those for the first 10,000.
// - Restart: from starting `ftl serve` to an agent's first answer, over the same with none suspended.
import { agentsOn } from "../../fixtures/support/agents.ts";
import { endTest } from "../../fixtures/support/cleanup.ts";
import { type AgentNode, deployAgents } from "../harness/agent-app.ts";
import { post, storeNames } from "../harness/durable-app.ts";
import { type Comparison, interleave, residentMb, type Suite, timed } from "../harness/measure.ts";

const step = 2000;
const count = 100_000;

const suite: Suite = async ({ rounds }) => {
  const comparisons: Comparison[] = [];
  for (const store of storeNames) {
    const [full, empty] = [await deployAgents(store), await deployAgents(store)];
    const node = await full();
    await suspend(node, 0);
    const before = await settledMb(node);
    const tenthMs = await timed(() => suspendAll(node, step, count / 10));
    const tenthMb = await settledMb(node);
    const restMs = await timed(() => suspendAll(node, count / 10 + step, count));
    const allMb = await settledMb(node);
    await node.stop();
    const restarts = await interleave(rounds, { full: () => restartMs(full), empty: () => restartMs(empty) });
    comparisons.push(
      {
        name: `Memory added by 100,000 suspended agents, ${store}`,
        unit: "MB",
        ftl: allMb - before,
        peer: { name: "allowed", value: 50 },
        target: { atMost: 1 },
      },
      {
        name: `Suspending them, ${store}`,
        unit: "ms",
        ftl: tenthMs + restMs,
        peer: { name: "a tenth", value: tenthMs },
        target: { atMost: 10 },
      },
      {
        name: `Memory with them, ${store}`,
        unit: "MB",
        ftl: allMb,
        peer: { name: "a tenth", value: tenthMb },
        target: { atMost: 10 },
      },
      {
        name: `Restart with them, ${store}`,
        unit: "ms",
        ftl: restarts.full,
        peer: { name: "with none", value: restarts.empty },
        target: { atMost: 2 },
      },
    );
    await endTest();
  }
  return comparisons;
};

export default suite;

async function suspendAll(node: AgentNode, firstStep: number, lastStep: number): Promise<void> {
  for (let from = firstStep; from <= lastStep; from += step) await suspend(node, from);
}

async function suspend(node: AgentNode, from: number): Promise<void> {
  await post(`${node.ingress}/suspend`, { from, to: from + step });
  await agentsOn(node).reaches("suspended", "load.Counter", `w${from + step - 1}`);
}

async function settledMb({ pid }: AgentNode): Promise<number> {
  await Bun.sleep(10_000);
  const runners =
    Bun.spawnSync(["pgrep", "-P", String(pid)])
      .stdout.toString()
      .match(/\d+/g) ?? [];
  return [pid, ...runners.map(Number)].reduce((sum, process) => sum + residentMb(process), 0);
}

async function restartMs(serve: () => Promise<AgentNode>): Promise<number> {
  let node: AgentNode | undefined;
  const ms = await timed(async () => {
    node = await serve();
    await post(`${node.ingress}/counter/first/add`, { by: 1 });
  });
  await node?.stop();
  return ms;
}
