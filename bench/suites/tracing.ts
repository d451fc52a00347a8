// The ingress suite's JSON POST, against three nodes that differ only in --trace: `spans` is the default of
// `ftl serve`, and `bodies` that of `ftl dev`. Then the `bodies` node takes ten million requests, and its resident
// memory over the last million is compared with that over the second: medians of a reading every two seconds.
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, median, residentMb, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { wrk } from "../harness/wrk.ts";

const million = 1_000_000;

const suite: Suite = async ({ rounds }) => {
  const start = async (mode: string) => {
    const node = await startNode(await newProject({ "orders/orders.ts": orderModule }), { env: { FTL_TRACE: mode } });
    const load = () => wrk({ url: `${node.ingress}/orders`, body: orderJson, seconds: 2 });
    await load();
    return { pid: node.pid, load, rate: async () => (await load()).perSecond };
  };
  const [off, spans, bodies] = [await start("off"), await start("spans"), await start("bodies")];
  const rates = await interleave(rounds, { off: off.rate, spans: spans.rate, bodies: bodies.rate });

  const readings: { sent: number; mb: number }[] = [];
  for (let sent = 0; sent < 10 * million; ) {
    sent += (await bodies.load()).requests;
    readings.push({ sent, mb: residentMb(bodies.pid) });
  }
  const memoryFrom = (from: number): number =>
    median(readings.filter(({ sent }) => sent >= from && sent < from + million).map(({ mb }) => mb));

  const speed = { unit: "req/s", peer: { name: "--trace off", value: rates.off }, target: { atLeast: 0.9 } };
  return [
    { name: "JSON POST, traced", ftl: rates.spans, ...speed },
    { name: "JSON POST, traced with bodies", ftl: rates.bodies, ...speed },
    {
      name: "Node's memory after ten million requests",
      unit: "MB",
      ftl: memoryFrom(9 * million),
      peer: { name: "after one million", value: memoryFrom(million) },
      target: { atMost: 1.1 },
    },
  ];
};

export default suite;
