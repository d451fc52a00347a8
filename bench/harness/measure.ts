/** One target: FTL's figure over its peer's, both from this run. */
export interface Comparison {
  name: string;
  unit: string;
  ftl: number;
  peer: { name: string; value: number };
  /** `goal` is a further ratio that is aimed at. */
  target: { atLeast: number; goal?: number } | { atMost: number };
}

/** The default export of each file in `suites/`. */
export type Suite = (options: { rounds: number }) => Promise<Comparison[]>;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  const middle = (sorted.length - 1) / 2;
  return ((sorted[Math.floor(middle)] ?? Number.NaN) + (sorted[Math.ceil(middle)] ?? Number.NaN)) / 2;
}

/** Takes the contenders in turn, `rounds` times, so that drift hits all alike, and returns their medians. */
export async function interleave<Name extends string>(
  rounds: number,
  contenders: Record<Name, () => Promise<number>>,
): Promise<Record<Name, number>> {
  const samples = (Object.keys(contenders) as Name[]).map((name) => [name, [] as number[]] as const);
  for (let round = 0; round < rounds; round++) {
    for (const [name, values] of samples) values.push(await contenders[name]());
  }
  return Object.fromEntries(samples.map(([name, values]) => [name, median(values)])) as Record<Name, number>;
}

/** Milliseconds that `work` takes. */
export async function timed(work: () => unknown): Promise<number> {
  const start = performance.now();
  await work();
  return performance.now() - start;
}

/** A process's resident memory in MB. */
export function residentMb(pid: number): number {
  return Number(Bun.spawnSync(["ps", "-o", "rss=", "-p", String(pid)]).stdout.toString()) / 1024;
}
