// Calls with one order each, for 3 s a round after a warm-up, one at a time and 32 at once. FTL runs as two `ftl dev`
// nodes with their defaults: a verb of the shop calls one of the bank, through both runners and both nodes, with a
// token and with validation. The peer is the Connect library's client and server, in two processes, over HTTP/1.1 with
// keep-alive, sending the same JSON in the same message and checking nothing.
import { Agent } from "node:http";
import { createClient } from "@connectrpc/connect";
import { createConnectTransport } from "@connectrpc/connect-node";
import { commitAll, git } from "../../fixtures/support/git.ts";
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { VerbService } from "../../schema/proto/xyz/block/ftl/v1/verb_pb.ts";
import { type Comparison, interleave, type Suite } from "../harness/measure.ts";
import { orderJson, orderModule } from "../harness/order.ts";
import { startPeer } from "../harness/peer.ts";

/** Calls a second. Its source also runs in the shop's module, so that both contenders have one driver. */
async function drive(callers: number, call: () => Promise<unknown>): Promise<number> {
  const start = performance.now();
  let calls = 0;
  const caller = async (): Promise<void> => {
    for (; performance.now() - start < 3000; calls++) await call();
  };
  await Promise.all(Array.from({ length: callers }, caller));
  return (calls * 1000) / (performance.now() - start);
}

const shopModule = `// @ts-nocheck
import { total } from "ftl/@bank/orders";
${drive}
//ftl:verb
export function run(callers: number): Promise<number> {
  const order = ${orderJson};
  return drive(callers, () => total(order));
}
`;

const suite: Suite = async ({ rounds }) => {
  const offered = orderModule.replace("//ftl:ingress POST /orders", "//ftl:verb export:realm");
  const bank = await newProject({ "orders/orders.ts": offered }, { realm: "bank" });
  const { ingress } = await startNode(bank);
  git(bank.cwd, "init", "-q");
  commitAll(bank.cwd);
  const shop = await newProject({ "load/load.ts": shopModule }, { realm: "shop" });
  await shop.ok(["realm", "add", "--git-repo", bank.cwd]);
  await shop.ok(["config", "set", "bank-realm-endpoint", ingress]);
  await shop.ok(["secret", "set", "bank-realm-token"], { stdin: await bank.ok(["realm", "grant", "shop"]) });
  const node = await startNode(shop);

  const nodeOptions = { agent: new Agent({ keepAlive: true }) };
  const baseUrl = await startPeer("bare-connect.ts");
  const client = createClient(VerbService, createConnectTransport({ baseUrl, httpVersion: "1.1", nodeOptions }));
  const order: unknown = JSON.parse(orderJson);
  const bareCall = async (): Promise<unknown> => {
    const body = Buffer.from(JSON.stringify(order));
    const { response } = await client.call({ verb: { module: "orders", name: "total" }, body });
    if (response.case !== "body") throw new Error("the peer failed");
    return JSON.parse(Buffer.from(response.value).toString());
  };

  const comparisons: Comparison[] = [];
  for (const callers of [32, 1]) {
    const contenders = {
      ftl: (): Promise<number> => node.call("load.run", callers),
      bare: () => drive(callers, bareCall),
    };
    await interleave(1, contenders);
    const { ftl, bare } = await interleave(rounds, contenders);
    const peer = { name: "bare Connect", value: bare };
    comparisons.push({
      name: `Call between realms, ${callers} at once`,
      unit: "calls/s",
      ftl,
      peer,
      target: { atLeast: 0.5 },
    });
  }
  return comparisons;
};

export default suite;
