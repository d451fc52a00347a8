// What waiting work costs. A million events are published behind one that fails every second.
//
// - Memory: the node's resident size with all of them waiting, over that with the first 200,000.
// - Speed: publishing and handling on another topic of that node, over the same on a node with no backlog.
import { endTest } from "../../fixtures/support/cleanup.ts";
import { floodRate, post, startApp, storeNames } from "../harness/durable-app.ts";
import { type Comparison, interleave, median, residentMb, type Suite } from "../harness/measure.ts";

const step = 40_000;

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
    await endTest();
  }
  return comparisons;
};

export default suite;
