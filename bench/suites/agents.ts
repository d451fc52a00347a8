// A counter agent against the same counter as a Restate virtual object, over HTTP, with each request going to one
// of 1,000 keys at random. All three sync every commit: Restate and PostgreSQL have their default settings. Restate's
// handler runs on Bun too, over HTTP/2 with its logging off. Each gets a warm-up, and then they take turns.
import { until } from "../../fixtures/support/wait.ts";
import { deployAgents } from "../harness/agent-app.ts";
import { post, storeNames } from "../harness/durable-app.ts";
import { type Comparison, interleave, type Suite } from "../harness/measure.ts";
import { startRestate } from "../harness/restate.ts";
import { type LoadResult, wrk } from "../harness/wrk.ts";

const lua = `function request() return wrk.format(nil, "/counter/k" .. math.random(1000) .. "/add") end`;

const load = (url: string, connections: number): Promise<LoadResult> =>
  wrk({ url, body: '{"by":1}', lua, connections });

const suite: Suite = async ({ rounds }) => {
  const urls = {
    SQLite: (await (await deployAgents("SQLite"))()).ingress,
    PostgreSQL: (await (await deployAgents("PostgreSQL"))()).ingress,
    peer: await startRestate("restate-counter.ts"),
  };
  for (const url of Object.values(urls)) {
    await until(() => post(`${url}/counter/first/add`, { by: 1 }), `${url} to count`);
    await load(url, 64);
  }

  async function compare(
    { name, unit }: Pick<Comparison, "name" | "unit">,
    target: (store: string) => Comparison["target"],
    measure: (url: string) => Promise<number>,
  ): Promise<Comparison[]> {
    const figures = await interleave(rounds, {
      SQLite: () => measure(urls.SQLite),
      PostgreSQL: () => measure(urls.PostgreSQL),
      peer: () => measure(urls.peer),
    });
    const peer = { name: "Restate", value: figures.peer };
    return storeNames.map((store) => ({
      name: `${name}, ${store}`,
      unit,
      ftl: figures[store],
      peer,
      target: target(store),
    }));
  }

  return [
    ...(await compare(
      { name: "Counter agent, 64 connections", unit: "calls/s" },
      (store) => (store === "SQLite" ? { atLeast: 10, goal: 15 } : { atLeast: 4 }),
      async (url) => (await load(url, 64)).perSecond,
    )),
    ...(await compare(
      { name: "Counter agent, one connection, p50", unit: "ms" },
      () => ({ atMost: 0.5 }),
      async (url) => (await load(url, 1)).p50Ms,
    )),
  ];
};

export default suite;
