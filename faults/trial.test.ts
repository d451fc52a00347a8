import { expect, test } from "bun:test";
import { binary } from "../fixtures/support/binary.ts";
import { storeKinds } from "./cluster.ts";
import { mutants, patchedSource } from "./mutants.ts";
import { report } from "./report.ts";
import { trial } from "./trial.ts";

const seed = Number(process.env.FTL_TEST_SEED ?? 1);

// One test, so that SQLite's trial runs while the cluster waits for a session to run out.
test(`every guarantee holds through a fault of each kind, on both stores (seed ${seed})`, async () => {
  const trials = storeKinds.map(async (store) => {
    const options = { store, seed, faults: 12, seconds: 60, binary: binary() };
    const verdict = await trial(options);
    expect(verdict.violations, report(options, verdict)).toEqual([]);
    const { deploys, leases, ...work } = verdict.work;
    expect(Object.entries({ ...verdict.faults, ...work }).filter(([, count]) => count === 0)).toEqual([]);
  });
  await Promise.all(trials);
}, 240_000);

test.each(Object.keys(mutants))("the patch of the mutant %s still applies", (name) => {
  expect(patchedSource(name).size).toBeGreaterThan(0);
});
