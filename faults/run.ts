// `npm run faults`: see docs/faults.md.
import { parseArgs } from "node:util";
import { binary } from "../fixtures/support/binary.ts";
import { endRun } from "../fixtures/support/cleanup.ts";
import { Failure } from "../internal/base/failure.ts";
import { storeKinds } from "./cluster.ts";
import { buildMutant } from "./mutants.ts";
import { report } from "./report.ts";
import { trial } from "./trial.ts";

const { values } = parseArgs({
  options: {
    seed: { type: "string", default: String(Date.now() % 1_000_000) },
    faults: { type: "string", default: "100" },
    seconds: { type: "string", default: "900" },
    store: { type: "string" },
    mutant: { type: "string" },
  },
});

for (const signal of ["SIGINT", "SIGTERM"]) process.once(signal, () => endRun().finally(() => process.exit(130)));

try {
  const limits = { seed: whole("seed"), faults: whole("faults"), seconds: whole("seconds") };
  const stores = storeKinds.filter((kind) => kind === (values.store ?? kind));
  if (stores.length === 0) throw new Failure(`there is no store ${values.store}`, `write ${storeKinds.join(" or ")}`);
  const path = values.mutant === undefined ? binary() : await buildMutant(values.mutant);
  console.error(`seed ${limits.seed}`);
  for (const store of stores) {
    const options = { ...limits, store, binary: path };
    const verdict = await trial(options);
    console.log(report(options, verdict));
    if (verdict.violations.length > 0) process.exitCode = 1;
  }
} catch (error) {
  if (!(error instanceof Failure)) throw error;
  console.error(`error: ${error.message}\n  ${error.hint}`);
  process.exitCode = 2;
} finally {
  await endRun();
}

function whole(flag: "seed" | "faults" | "seconds"): number {
  if (/^\d{1,9}$/.test(values[flag])) return Number(values[flag]);
  throw new Failure(`--${flag} is "${values[flag]}"`, "write a whole number of up to nine digits");
}
