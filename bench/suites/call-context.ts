// The ingress suite's JSON POST from wrk, with three more headers, to two verbs of one `ftl dev` node that do the same
// work. One declares the three as its call context, so they are captured and carried to its runner; the other does not.
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { interleave, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { wrk } from "../harness/wrk.ts";

const headers = { "X-Request-ID": "0b9f3c1e-7a52-4c1d-9e60-5d2f8a7b4c33", "X-Tenant": "acme", "X-Locale": "en-GB" };
const directives = `POST /context\n//ftl:callcontext request-headers=${JSON.stringify(Object.keys(headers))}`;

const suite: Suite = async ({ rounds }) => {
  const files = {
    "plain/orders.ts": orderModule,
    "context/orders.ts": orderModule.replace("POST /orders", directives),
  };
  const { ingress } = await startNode(await newProject(files));
  const rate = (path: string) => async () => (await wrk({ url: ingress + path, body: orderJson, headers })).perSecond;
  const contenders = { ftl: rate("/context"), plain: rate("/orders") };
  await interleave(1, contenders);
  const { ftl, plain } = await interleave(rounds, contenders);
  const peer = { name: "FTL, none declared", value: plain };
  return [{ name: "JSON POST with three call-context headers", unit: "req/s", ftl, peer, target: { atLeast: 0.9 } }];
};

export default suite;
