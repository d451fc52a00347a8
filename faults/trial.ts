import { afterRun } from "../fixtures/support/cleanup.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { until } from "../fixtures/support/wait.ts";
import { messageOf } from "../internal/base/failure.ts";
import { recover } from "./aftermath.ts";
import { type StoreKind, startCluster } from "./cluster.ts";
import { recovery, type Violation, violations } from "./guarantees.ts";
import { History } from "./history.ts";
import { Load } from "./load.ts";
import { Notes } from "./notes.ts";
import { type StormOptions, storm } from "./storm.ts";

export interface TrialOptions extends StormOptions {
  store: StoreKind;
  /** What the nodes run. */
  binary: string;
  /** How long the cluster has to finish its work once the faults are over. */
  recoverySeconds?: number;
}

export interface Verdict {
  faults: Record<string, number>;
  /** How long the faults went on. */
  seconds: number;
  /** What was acknowledged or done, by kind. */
  work: Record<string, number>;
  violations: Violation[];
  history: History;
}

/** Starts a cluster, inflicts faults on it under load, lets it recover, and judges what was recorded. */
export async function trial(options: TrialOptions): Promise<Verdict> {
  await using parts = new AsyncDisposableStack();
  const notes = parts.use(new Notes(tempDir()));
  const history = new History(notes);
  const { acknowledged, surprises, deaths } = history;
  // For a run that is interrupted.
  afterRun(() => parts.disposeAsync());
  const cluster = await startCluster(options, history, parts);
  for (const member of cluster.members) {
    await until(async () => (await fetch(`${member.address?.ingress}/versions`)).ok, "the first deploy");
  }

  const load = parts.use(new Load(cluster.members, history, options.seed));
  const began = Date.now();
  const faults = await storm(cluster, history, options);
  const seconds = Math.round((Date.now() - began) / 1000);
  const found = await recover(cluster, load, history, options.recoverySeconds ?? 60).then(
    (aftermath) => violations({ acknowledged, notes, surprises, deaths, ...aftermath }),
    (error) => [{ guarantee: recovery, cases: [messageOf(error)] }],
  );

  const work = Object.fromEntries(Object.entries(acknowledged).map(([kind, { length }]) => [kind, length]));
  return {
    faults: Object.fromEntries(faults),
    seconds,
    work: { ...work, ticks: notes.keys("tick").length, leases: notes.keys("held").length },
    violations: found,
    history,
  };
}
