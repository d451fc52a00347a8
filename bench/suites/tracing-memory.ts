// A node that traces with bodies takes ten million of the ingress suite's requests. Its resident memory over the last
// million is compared with that over the second: medians of a reading every two seconds.
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { median, residentMb, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { wrk } from "../harness/wrk.ts";

const million = 1_000_000;

const suite: Suite = async () => {
  const node = await startNode(await newProject({ "orders/orders.ts": orderModule }), { env: { FTL_TRACE: "bodies" } });
  const readings: { sent: number; mb: number }[] = [];
  for (let sent = 0; sent < 10 * million; ) {
    sent += (await wrk({ url: `${node.ingress}/orders`, body: orderJson, seconds: 2 })).requests;
    readings.push({ sent, mb: residentMb(node.pid) });
  }
  const memoryFrom = (from: number): number =>
    median(readings.filter(({ sent }) => sent >= from && sent < from + million).map(({ mb }) => mb));

  return [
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
