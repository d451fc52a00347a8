// A JSON POST from wrk over 64 connections, 3 s a round after a warm-up. FTL runs as `ftl serve` with its defaults,
// tracing included, and checks the request and the response, as Elysia and Fastify (on Node) do with their own
// schemas. The bare server checks nothing.
import { type Comparison, median, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { startPeer } from "../harness/peer.ts";
import { served } from "../harness/served.ts";
import { type LoadResult, wrk } from "../harness/wrk.ts";

const suite: Suite = async ({ rounds }) => {
  const urls = {
    FTL: (await served({ "orders/orders.ts": orderModule })).ingress,
    "bare Bun.serve": await startPeer("bare-bun.ts"),
    Elysia: await startPeer("elysia.ts"),
    Fastify: await startPeer("fastify.mjs", { runtime: "node" }),
  };
  const results: (LoadResult & { name: string })[] = [];
  for (let round = 0; round <= rounds; round++) {
    for (const [name, url] of Object.entries(urls)) {
      const result = await wrk({ url: `${url}/orders`, body: orderJson });
      if (round > 0) results.push({ name, ...result });
    }
  }

  const against = (
    peer: keyof typeof urls,
    figure: "perSecond" | "p99Ms",
    target: Comparison["target"],
  ): Comparison => {
    const of = (name: string): number =>
      median(results.flatMap((result) => (result.name === name ? result[figure] : [])));
    const [name, unit] = figure === "perSecond" ? ["Validated JSON POST", "req/s"] : ["Its p99", "ms"];
    return { name, unit, ftl: of("FTL"), peer: { name: peer, value: of(peer) }, target };
  };
  return [
    against("Elysia", "perSecond", { atLeast: 1.3 }),
    against("bare Bun.serve", "perSecond", { atLeast: 0.6, goal: 0.75 }),
    against("Fastify", "perSecond", { atLeast: 2 }),
    against("Elysia", "p99Ms", { atMost: 1 }),
    against("Fastify", "p99Ms", { atMost: 1 }),
  ];
};

export default suite;
