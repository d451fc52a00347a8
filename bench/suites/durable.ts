// Pubsub against graphile-worker, which runs on Bun too, with the batching and pool that its performance page
// advises. Both use one PostgreSQL server with default settings, so every commit is synced. The topic has one
// partition, so FTL also keeps the order; the peer runs 24 jobs at once. Handlers only count.
//
// - Publishing: 64 callers each await a publish, timed until the last event is handled.
// - Draining: 100,000 stored events. FTL's cursor is reset and the time runs until the last acknowledgement is
//   stored; the peer's runs from when its workers have started until the last handler has run.
// - Latency: from just before a publish to its handler, with 10 ms of rest in between.
import { freshDatabase } from "../../fixtures/support/postgres.ts";
import { type App, floodRate, post, startApp, storeNames } from "../harness/durable-app.ts";
import { type Comparison, interleave, median, type Suite, timed } from "../harness/measure.ts";
import { startPeer } from "../harness/peer.ts";

const backlog = 100_000;

const suite: Suite = async ({ rounds }) => {
  const peer = await startPeer("graphile-worker.ts", { args: [await freshDatabase()] });
  const apps = { SQLite: await startApp("SQLite"), PostgreSQL: await startApp("PostgreSQL") };

  async function compare(
    { name, unit }: Pick<Comparison, "name" | "unit">,
    target: (store: string) => Comparison["target"],
    ours: (app: App) => Promise<number>,
    theirs: () => Promise<number>,
  ): Promise<Comparison[]> {
    const contenders = { SQLite: () => ours(apps.SQLite), PostgreSQL: () => ours(apps.PostgreSQL), peer: theirs };
    const figures = await interleave(rounds, contenders);
    const baseline = { name: "graphile-worker", value: figures.peer };
    return storeNames.map((store) => ({
      name: `${name}, ${store}`,
      unit,
      ftl: figures[store],
      peer: baseline,
      target: target(store),
    }));
  }

  for (const { ingress } of Object.values(apps)) await floodRate(ingress, backlog);
  await floodRate(peer, 1000);
  return [
    ...(await compare(
      { name: "Drain a backlog", unit: "events/s" },
      () => ({ atLeast: 1, goal: 1.5 }),
      drainRate,
      async () => (backlog * 1000) / (await post<number>(`${peer}/drain`, { count: backlog })),
    )),
    ...(await compare(
      { name: "Publish from 64 callers and handle", unit: "events/s" },
      (store) => (store === "SQLite" ? { atLeast: 20 } : { atLeast: 10, goal: 20 }),
      ({ ingress }) => floodRate(ingress, 40_000),
      () => floodRate(peer, 3000),
    )),
    ...(await compare(
      { name: "Publish to handler, p50", unit: "ms" },
      () => ({ atMost: 1 }),
      ({ ingress }) => latency(ingress),
      () => latency(peer),
    )),
  ];
};

export default suite;

async function drainRate({ admin }: App): Promise<number> {
  // JSON leaves out a lag of zero.
  const lagging = async (): Promise<boolean> =>
    (await admin<{ subscriptions: { lag?: string }[] }>("ListSubscriptions", {})).subscriptions.some(({ lag }) => lag);
  let events = 0;
  const ms = await timed(async () => {
    events = Number(
      (await admin<{ lag: string }>("ResetSubscription", { subscription: "load.counting", to: "beginning" })).lag,
    );
    while (await lagging()) await Bun.sleep(20);
  });
  return (events * 1000) / ms;
}

async function latency(url: string): Promise<number> {
  return median(await post<number[]>(`${url}/latencies`, { count: 100 }));
}
