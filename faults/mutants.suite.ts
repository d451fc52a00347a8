// `npm run test:mutants`: shows that a trial can fail. It takes minutes, and so is not part of `npm test`.
import { expect, test } from "bun:test";
import { buildMutant } from "./mutants.ts";
import { trial } from "./trial.ts";

const firstSeed = Number(process.env.FTL_TEST_SEED ?? 1);
// A seed fixes the faults, but not the moment in a commit at which each falls.
const seeds = Array.from({ length: 10 }, (_, n) => firstSeed + n);

test.each([
  ["no-fence", "postgres", "storage: what follows from a delivery is created once"],
  ["no-agent-fence", "postgres", "agents: "],
  ["early-ack", "postgres", "storage: what is acknowledged runs at least once"],
  ["early-ack", "sqlite", "storage: what is acknowledged runs at least once"],
])(
  "the mutant %s on %s violates %s",
  async (mutant, store, guarantee) => {
    const binary = await buildMutant(mutant);
    let caught;
    for (const seed of seeds) {
      const { violations } = await trial({ store, seed, faults: 150, seconds: 90, binary });
      caught = violations.find((violation) => violation.guarantee.startsWith(guarantee));
      console.log(
        `${mutant} on ${store}, seed ${seed}: ${caught ? `${caught.guarantee}: ${caught.cases[0]}` : "missed"}`,
      );
      if (caught) break;
    }
    expect(caught).toBeDefined();
  },
  seeds.length * 240_000,
);
