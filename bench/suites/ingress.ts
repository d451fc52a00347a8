// A JSON POST from wrk over 64 connections, 3 s a round after a warm-up. FTL runs as `ftl dev` with its defaults,
// and checks the request and the response, as Elysia does with its own schemas. The bare server checks nothing.
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { startPeer } from "../harness/peer.ts";
import { wrk } from "../harness/wrk.ts";

const suite: Suite = async ({ rounds }) => {
  const node = await startNode(await newProject({ "orders/orders.ts": orderModule }));
  const urls = { ftl: node.ingress, bare: await startPeer("bare-bun.ts"), elysia: await startPeer("elysia.ts") };
  const rate = (url: string, seconds?: number) => async () =>
    (await wrk({ url: `${url}/orders`, body: orderJson, seconds })).perSecond;
  for (const url of Object.values(urls)) await rate(url, 2)();

  const { ftl, bare, elysia } = await interleave(rounds, {
    ftl: rate(urls.ftl),
    bare: rate(urls.bare),
    elysia: rate(urls.elysia),
  });
  const measure = { name: "Validated JSON POST", unit: "req/s", ftl };
  return [
    { ...measure, peer: { name: "Elysia", value: elysia }, target: { atLeast: 1.3 } },
    { ...measure, peer: { name: "bare Bun.serve", value: bare }, target: { atLeast: 0.6 } },
  ];
};

export default suite;
