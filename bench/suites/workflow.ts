// A durable invocation with one recorded step, over HTTP with 64 connections, both sides on one PostgreSQL server with
// its default settings. FTL's goes to one of 1,000 agents at random; DBOS's is a new workflow each time, on Node.
import { freshDatabase } from "../../fixtures/support/postgres.ts";
import { deployAgents } from "../harness/agent-app.ts";
import { interleave, type Suite } from "../harness/measure.ts";
import { startPeer } from "../harness/peer.ts";
import { wrk } from "../harness/wrk.ts";

const lua = `function request() return wrk.format(nil, "/counter/k" .. math.random(1000) .. "/step") end`;

const suite: Suite = async ({ rounds }) => {
  const rate = (url: string) => async () => (await wrk({ url, body: '{"by":1}', lua })).perSecond;
  const contenders = {
    ftl: rate((await (await deployAgents("PostgreSQL"))()).ingress),
    dbos: rate(await startPeer("dbos.mjs", { runtime: "node", args: [await freshDatabase()] })),
  };
  await interleave(1, contenders);
  const { ftl, dbos } = await interleave(rounds, contenders);
  const name = "One-step durable invocation, PostgreSQL";
  return [{ name, unit: "calls/s", ftl, peer: { name: "DBOS", value: dbos }, target: { atLeast: 8 } }];
};

export default suite;
