// `npm run test:mutants`: shows that a trial can fail. It takes minutes, and so is not part of `npm test`.
import { expect, test } from "bun:test";
import { buildMutant } from "./mutants.ts";
import { trial } from "./trial.ts";

const firstSeed = Number(process.env.FTL_TEST_SEED ?? 1);
// A full disk shows an early acknowledgement, and the pause that ends a trial a missing fence. Either can miss, as a
// seed does not fix the timing.
const seeds = Array.from({ length: 3 }, (_, n) => firstSeed + n);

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
      // A broken build often never finishes its work. A sound one does within about ten seconds.
      const { violations } = await trial({ store, seed, faults: 12, seconds: 60, recoverySeconds: 30, binary });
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
