// What waiting work costs. A million events are published behind one that fails every second.
//
// - Memory: the node's resident size with all of them waiting, over that with the first 200,000.
// - Speed: publishing and handling on another topic of that node, over the same on a node with no backlog.
// - Idle: the processor time of the node with no backlog over ten quiet seconds, read from /proc (Linux only).
import { readFileSync } from "node:fs";
import { endTest } from "../../fixtures/support/cleanup.ts";
import { floodRate, post, startApp, storeNames } from "../harness/durable-app.ts";
import { type Comparison, interleave, median, residentMb, type Suite } from "../harness/measure.ts";

const step = 40_000;
const idleSeconds = 10;

const suite: Suite = async ({ rounds }) => {
  const comparisons: Comparison[] = [];
  for (const store of storeNames) {
    const [jammed, clear] = [await startApp(store), await startApp(store)];
    const sizes: number[] = [];
    for (let waiting = 0; waiting < 1_000_000; waiting += step) {
      await post(`${jammed.ingress}/jam`, { count: step });
      sizes.push(residentMb(jammed.pid));
    }
    await floodRate(clear.ingress, 200_000);
    const rates = await interleave(rounds, {
      jammed: () => floodRate(jammed.ingress, step),
      clear: () => floodRate(clear.ingress, step),
    });
    comparisons.push(
      {
        name: `Memory with a million events waiting, ${store}`,
        unit: "MB",
        ftl: median(sizes.slice(-3)),
        peer: { name: "with 200,000", value: median(sizes.slice(3, 6)) },
        target: { atMost: 1.2 },
      },
      {
        name: `Another subscription beside them, ${store}`,
        unit: "events/s",
        ftl: rates.jammed,
        peer: { name: "with no backlog", value: rates.clear },
        target: { atLeast: 0.8 },
      },
    );
    if (process.platform === "linux") {
      const peer = { name: "one core", value: 100 };
      comparisons.push({
        name: `Idle node, ${store}`,
        unit: "%",
        ftl: await idlePercent(clear.pid),
        peer,
        target: { atMost: 0.01 },
      });
    }
    await endTest();
  }
  return comparisons;
};

export default suite;

async function idlePercent(pid: number): Promise<number> {
  // User and system time, in hundredths of a second.
  const used = (): number => {
    const fields = readFileSync(`/proc/${pid}/stat`, "utf8").split(" ");
    return Number(fields[13]) + Number(fields[14]);
  };
  await Bun.sleep(2000);
  const before = used();
  await Bun.sleep(idleSeconds * 1000);
  return (used() - before) / idleSeconds;
}
