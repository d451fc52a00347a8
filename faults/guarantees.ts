import type { Aftermath } from "./aftermath.ts";
import { counters } from "./clients.ts";
import type { History } from "./history.ts";

type Evidence = Pick<History, "acknowledged" | "notes" | "surprises" | "deaths"> & Aftermath;

export interface Violation {
  guarantee: string;
  cases: string[];
}

export const recovery = "storage: work resumes, and nothing needs a restart";

const states = ["opened", "checked", "closed"];
/** The application's `//ftl:retry 2`. */
const tries = 3;

/** What the docs promise, by page, each with the cases that break it. */
const guarantees: Record<string, (evidence: Evidence) => Iterable<string>> = {
  *"storage: what is acknowledged runs at least once"({ acknowledged, notes, instances }) {
    const stored = new Set(instances.map(({ key }) => key));
    for (const { key } of acknowledged.events) {
      if (notes.of("event", key).length === 0 || notes.of("inspected", key).length === 0) yield `the event ${key}`;
    }
    const calls = [...acknowledged.calls, ...acknowledged.invocations.filter(({ journalled }) => journalled)];
    for (const { key } of calls) if (notes.of("callback", key).length === 0) yield `the call ${key}, or its callback`;
    for (const { key } of acknowledged.machines) if (!stored.has(key)) yield `the instance ${key}`;
  },

  *"storage: what follows from a delivery is created once"({ notes }) {
    for (const kind of ["callback", "final error", ...states]) {
      for (const key of notes.keys(kind)) yield* ifSeveral(`${kind} ${key}`, notes.values(kind, key));
    }
  },

  *"storage: work that fails is never dropped"({ acknowledged, notes, failed }) {
    const listed = new Set(failed.map(({ id }) => id));
    for (const { id } of acknowledged.doomed) if (!listed.has(id)) yield `${id} is not on the failed list`;
    for (const { key, poison } of acknowledged.events) {
      if (poison && notes.of("dead letter", key).length === 0) yield `${key} has no dead letter`;
    }
  },

  [recovery]: ({ unfinished, deaths }) => [...unfinished, ...deaths],

  "storage: a fault gives only the documented errors": ({ surprises }) => surprises,

  *"pubsub: events with one key are delivered in order"({ notes }) {
    for (const kind of ["event", "inspected"]) {
      const expected = new Map<string, number>();
      for (const key of notes.keys(kind)) {
        const [stream = "", n] = key.split("-");
        if (Number(n) !== (expected.get(stream) ?? 0)) yield `${kind} ${key} came in place of ${expected.get(stream)}`;
        expected.set(stream, Number(n) + 1);
      }
    }
  },

  *"async: only a failure uses an attempt, and the catch verb runs after the last"({ acknowledged, notes, failed }) {
    for (const { id, verb, error } of failed) if (!error?.includes("doomed ")) yield `${verb} ${id} failed: ${error}`;
    for (const [kind, work] of Object.entries({ inspected: acknowledged.events, work: acknowledged.calls })) {
      for (const { key, poison } of work) {
        const [runs, caught] = [notes.of(kind, key).length, notes.of("caught", key).length > 0];
        if (caught !== poison || (caught && runs < tries)) yield `${key} ran ${runs} times, and caught is ${caught}`;
      }
    }
  },

  *"async: an idempotency key names one call, whose outcome the callback gets"({ acknowledged, notes }) {
    for (const { key, poison, ids } of acknowledged.calls) {
      yield* ifSeveral(`the id of ${key}`, ids);
      const expected = new RegExp(`^${ids[0]} .*${poison ? "poison" : "done"} `);
      for (const value of notes.values("callback", key)) if (!expected.test(value)) yield `${key} got ${value}`;
    }
  },

  *"async: a delayed call waits"({ acknowledged, notes }) {
    for (const { key, notBefore } of acknowledged.calls) {
      const at = notes.of("work", key)[0]?.at ?? notBefore;
      if (at < notBefore) yield `${key} ran ${notBefore - at} ms early`;
    }
  },

  *"async: a cron tick runs once in the cluster"({ notes }) {
    // A request id is a UUIDv7, made as the tick before it ends. Two from one second were both due at the next.
    const secondOf = (id: string): number => Math.floor(Number.parseInt(id.slice(0, 8) + id.slice(9, 13), 16) / 1000);
    for (const [second, ids] of Map.groupBy(notes.keys("tick"), secondOf)) {
      yield* ifSeveral(`the tick after ${new Date(second * 1000).toISOString()}`, ids);
    }
  },

  *"async: a lease has one holder"({ notes }) {
    const spans = notes.all.filter(({ kind }) => kind === "held").map(({ key, value }) => [Number(key), Number(value)]);
    let heldUntil = 0;
    for (const [from = 0, until = 0] of spans.sort(([a = 0], [b = 0]) => a - b)) {
      if (from < heldUntil) yield `two held it at ${new Date(from).toISOString()}`;
      heldUntil = Math.max(heldUntil, until);
    }
  },

  *"state-machines: an instance makes its transitions in order"({ notes, instances }) {
    for (const { key, status, state } of instances) {
      const times = states.map((name) => notes.of(name, key)[0]?.at ?? Number.NaN);
      const inOrder = times.every((time, index) => time >= (times[index - 1] ?? 0));
      if (!inOrder || status !== "completed" || state !== "closed") yield `${key} is ${status} in ${state}: ${times}`;
    }
  },

  *"agents: invocations take effect one at a time, and once for an idempotency key"({ acknowledged, counts }) {
    for (const { key, counts } of acknowledged.invocations) yield* ifSeveral(`the result of ${key}`, counts);
    for (const id of counters) {
      const results = acknowledged.invocations.filter(({ counter }) => counter === id).map(({ counts }) => counts[0]);
      const gap = results.sort((a = 0, b = 0) => a - b).findIndex((count, index) => count !== index + 1);
      if (gap !== -1) yield `the counter ${id} answered ${results[gap]} in place of ${gap + 1}`;
      if (counts[id] !== results.length) yield `the counter ${id} is at ${counts[id]} after ${results.length} calls`;
    }
  },

  *"agents: a journalled message is sent exactly once"({ acknowledged, counts }) {
    const sent = acknowledged.invocations.filter(({ journalled }) => journalled).length;
    if (counts.echo !== sent) yield `${sent} triggers were sent, and ${counts.echo} arrived`;
  },

  *"agents: a replay sees the same results, on the code that began it"({ notes }) {
    for (const key of notes.keys("replay")) yield* ifSeveral(key, notes.values("replay", key));
  },

  *"agents: a webhook is made once, and its body reaches the invocation"({ acknowledged, notes }) {
    for (const key of notes.keys("webhook")) yield* ifSeveral(`the URL of ${key}`, notes.values("webhook", key));
    for (const { key, receipt, result } of acknowledged.webhooks) yield* ifSeveral(key, [receipt, result]);
  },
};

export function violations(evidence: Evidence): Violation[] {
  return Object.entries(guarantees)
    .map(([guarantee, check]) => ({ guarantee, cases: [...check(evidence)] }))
    .filter(({ cases }) => cases.length > 0);
}

function ifSeveral(what: string, values: (string | number)[]): string[] {
  return new Set(values).size > 1 ? [`${what} was ${values.join(" and ")}`] : [];
}
