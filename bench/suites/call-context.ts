// The ingress suite's JSON POST with three more headers, sent to two routes of one node: one declares them as its call
// context, reads one and returns another, and the other ignores them. 64 connections, 3 s a round after a warm-up.
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { wrk } from "../harness/wrk.ts";

const headers = { "X-Request-ID": "7d0c6f0e-52b1-4c43-9d5a-0f3b8a1e6c27", "X-Tenant": "acme", "X-Locale": "en-GB" };

const withContext = `import { callContext } from "ftl";
import { type Order, total } from "./orders";

//ftl:ingress POST /context
//ftl:callcontext request-headers=${JSON.stringify(Object.keys(headers))} response-headers=["X-Request-ID"]
export function totalInContext(order: Order): { customer: string; total: number } {
  if (callContext.get("X-Tenant") !== "acme") throw new Error("the context is missing");
  return total(order);
}
`;

const suite: Suite = async ({ rounds }) => {
  const node = await startNode(await newProject({ "orders/orders.ts": orderModule, "orders/context.ts": withContext }));
  const rate = (path: string) => async () =>
    (await wrk({ url: node.ingress + path, body: orderJson, headers })).perSecond;
  const contenders = { ftl: rate("/context"), plain: rate("/orders") };
  await interleave(1, contenders);
  const { ftl, plain } = await interleave(rounds, contenders);
  const peer = { name: "with none declared", value: plain };
  return [{ name: "POST with three context headers", unit: "req/s", ftl, peer, target: { atLeast: 0.9 } }];
};

export default suite;
