import { drained } from "../internal/base/within.ts";
import { Chance } from "./chance.ts";
import type { Cluster } from "./cluster.ts";
import { type Fault, faultsOf } from "./faults.ts";
import type { History } from "./history.ts";

export interface StormOptions {
  seed: number;
  faults: number;
  /** No fault begins after this long. */
  seconds: number;
}

const meanGapMs = 200;
/** More than the 7.5 s in which a silent node loses its work. */
const outlastMs = 8500;
const outlastOneIn = 12;
/** Without lulls a slow machine never gets its nodes up, and the faults find no work to harm. */
const lull = { everyFaults: 25, mostMs: 4000, workMs: 1200 };

/**
 * Inflicts overlapping faults until there have been enough, waits until all are undone, and gives their number by kind.
 * Each kind comes once, at its full length, before the weights decide.
 * None of the last few outlasts a session, which keeps a small storm short.
 */
export async function storm(cluster: Cluster, history: History, options: StormOptions): Promise<Map<string, number>> {
  const kinds = faultsOf(cluster);
  const weighted = kinds.flatMap((fault) => Array<Fault>(fault.weight).fill(fault));
  const counts = new Map(kinds.map(({ name }) => [name, 0]));
  const busy = new Map<string, Promise<void>>();
  const errors: unknown[] = [];
  const deadline = Date.now() + options.seconds * 1000;
  let total = 0;
  let nextLull = lull.everyFaults;

  for (let draw = 0; Date.now() < deadline && errors.length === 0; draw++) {
    const chance = new Chance(options.seed, "fault", draw);
    const unseen = kinds.filter(({ name }) => counts.get(name) === 0);
    if (unseen.length === 0 && total >= options.faults) break;
    if (total >= nextLull) {
      nextLull += lull.everyFaults;
      await drained(lull.mostMs, () => cluster.members.filter(({ address }) => !address).length);
      await Bun.sleep(lull.workMs);
    }
    const fault = chance.pick(unseen.length > 0 ? unseen : weighted);
    const member = chance.pick(cluster.members);
    const part = fault.part === "server" ? fault.part : `${fault.part} of ${member.name}`;
    const mayOutlast = fault.mayOutlastSession && cluster.database && total + 30 < options.faults;
    const usualMs = unseen.length > 0 ? fault.ms : chance.between(0, fault.ms) + 1;
    const ms = mayOutlast && chance.oneIn(outlastOneIn) ? outlastMs : usualMs;

    async function hold(): Promise<void> {
      total++;
      counts.set(fault.name, (counts.get(fault.name) ?? 0) + 1);
      history.tell(`fault ${draw}: ${fault.name}, ${part}, ${ms} ms`);
      await Bun.sleep(ms);
    }

    if (busy.has(part)) await Bun.sleep(10);
    else {
      const inflicted = fault.inflict({ cluster, member, chance, hold }).catch((error) => void errors.push(error));
      busy.set(
        part,
        inflicted.finally(() => busy.delete(part)),
      );
      await Bun.sleep(new Chance(options.seed, "gap", draw).between(0, 2 * meanGapMs));
    }
  }
  await Promise.all(busy.values());
  if (errors.length > 0) throw errors[0];
  return counts;
}
