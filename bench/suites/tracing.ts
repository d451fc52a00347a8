// The ingress suite's JSON POST, against three nodes that differ only in --trace: `spans` is the default of
// `ftl serve`, and `bodies` that of `ftl dev`.
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { wrk } from "../harness/wrk.ts";

const suite: Suite = async ({ rounds }) => {
  const start = async (mode: string) => {
    const node = await startNode(await newProject({ "orders/orders.ts": orderModule }), { env: { FTL_TRACE: mode } });
    const load = () => wrk({ url: `${node.ingress}/orders`, body: orderJson, seconds: 2 });
    await load();
    return { rate: async () => (await load()).perSecond };
  };
  const [off, spans, bodies] = [await start("off"), await start("spans"), await start("bodies")];
  const rates = await interleave(rounds, { off: off.rate, spans: spans.rate, bodies: bodies.rate });

  const speed = { unit: "req/s", peer: { name: "--trace off", value: rates.off }, target: { atLeast: 0.9 } };
  return [
    { name: "JSON POST, traced", ftl: rates.spans, ...speed },
    { name: "JSON POST, traced with bodies", ftl: rates.bodies, ...speed },
  ];
};

export default suite;
