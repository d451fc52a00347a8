import type { Caller } from "./caller.ts";
import type { Chance } from "./chance.ts";
import type { History } from "./history.ts";

/** One piece of work by one client. */
export interface Turn {
  caller: Caller;
  history: History;
  chance: Chance;
  client: string;
  /** The client and the number of the turn, counted from 0. */
  key: string;
  /** True for its first turn and then now and again, so that even a short trial takes the rare paths. */
  rare: boolean;
}

const busyCounters = ["a", "b", "c", "d"];
/** Unused until a fault is aimed at it, so that it begins on the node that is asked. */
export const aimedCounter = "aimed";
export const counters = [...busyCounters, aimedCounter];

/** How many clients there are of each sort, and what one does in a turn. */
export const clients: Record<string, { count: number; turn(turn: Turn): Promise<void> }> = {
  stream: {
    count: 4,
    async turn({ caller, history, client, key, rare }) {
      await caller.send({
        path: "/events",
        toVerb: true,
        body: () => ({ stream: client, key, copy: crypto.randomUUID(), poison: rare }),
      });
      history.acknowledged.events.push({ key, poison: rare });
    },
  },

  call: {
    count: 3,
    async turn({ caller, history, chance, key, rare }) {
      const delay = chance.oneIn(4) ? 700 : 0;
      const notBefore = Date.now() + delay;
      const ask = (): Promise<string> =>
        caller.send({ path: "/calls", toVerb: true, body: () => ({ key, poison: rare, delay }) });
      const ids = [await ask(), ...(chance.oneIn(4) ? [await ask()] : [])];
      history.acknowledged.calls.push({ key, poison: rare, notBefore, ids });
      if (rare)
        history.acknowledged.doomed.push({
          id: await caller.send({ path: "/doomed", toVerb: true, body: () => ({ key }) }),
        });
    },
  },

  machine: {
    count: 2,
    async turn({ caller, history, key }) {
      // A refusal says that an earlier try was stored.
      await caller.send({ path: "/flows", toVerb: true, body: () => ({ key }), settledBy: [400] });
      history.acknowledged.machines.push({ key });
    },
  },

  count: {
    count: 6,
    async turn({ caller, history, chance, key, rare }) {
      const [counter, journalled] = [chance.pick(busyCounters), chance.oneIn(4) || rare];
      const add = (): Promise<number> =>
        caller.send({
          path: `/counters/${counter}`,
          body: () => ({ key, journalled }),
          headers: { "idempotency-key": key },
        });
      const counts = [await add(), ...(chance.oneIn(4) ? [await add()] : [])];
      history.acknowledged.invocations.push({ counter, key, journalled, counts });
    },
  },

  order: {
    count: 3,
    async turn({ caller, history, chance, key }) {
      const { url } = await caller.send<{ url: string }>({
        path: `/orders/${key}`,
        body: () => ({}),
        headers: { "idempotency-key": key, prefer: "respond-async" },
        settledBy: [202],
      });
      const hook = (): string | undefined => history.notes.values("webhook", key)[0];
      const path = new URL(url, "http://ingress").pathname;
      // Asking now and then ends the wait for an invocation that was lost.
      for (let looks = 1; !hook(); looks++)
        await (looks % 20 === 0 ? caller.send({ path, settledBy: [202] }) : Bun.sleep(50));
      // Some wait long enough to leave memory.
      if (chance.oneIn(5)) await Bun.sleep(2200);
      const receipt = crypto.randomUUID();
      await caller.send({ path: hook() ?? "", body: () => ({ receipt }) });
      const result = await caller.send<string>({ path });
      history.acknowledged.webhooks.push({ key, receipt, result });
    },
  },

  lease: {
    count: 3,
    turn: ({ caller }) => caller.send({ path: "/lease", toVerb: true, body: () => ({}), settledBy: [409] }),
  },
};
