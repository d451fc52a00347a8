// The ingress suite's JSON POST, to a front that passes the order on and returns the answer. In FTL both are modules
// under `ftl serve`. The peer is two Fastify services on Node, with their schemas, joined by kept-alive HTTP.
import { interleave, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { startPeer } from "../harness/peer.ts";
import { served } from "../harness/served.ts";
import { wrk } from "../harness/wrk.ts";

const front = `import * as orders from "ftl/orders";

//ftl:ingress POST /front
export const relay = (order: orders.Order) => orders.total(order);
`;

const suite: Suite = async ({ rounds }) => {
  const node = await served({ "orders/orders.ts": orderModule, "front/front.ts": front });
  const back = await startPeer("fastify.mjs", { runtime: "node" });
  const peer = await startPeer("fastify.mjs", { runtime: "node", args: [back] });
  const rate = (url: string) => async () => (await wrk({ url, body: orderJson })).perSecond;
  const contenders = { ftl: rate(`${node.ingress}/front`), fastify: rate(`${peer}/orders`) };
  await interleave(1, contenders);
  const { ftl, fastify } = await interleave(rounds, contenders);
  const name = "A request that crosses two modules";
  return [{ name, unit: "req/s", ftl, peer: { name: "two Fastify services", value: fastify }, target: { atLeast: 3 } }];
};

export default suite;
