// Runs `ftl config get` and `ftl secret get` against `ftl --version`, each as a new process of the compiled binary
// with its output piped, in a project whose profile holds 1,000 inline config values and 1,000 sealed secrets.
// A sample is the median of 20 runs, and the commands take turns.
import { binary, user } from "../../fixtures/support/binary.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { interleave, median, type Suite, timed } from "../harness/measure.ts";

const suite: Suite = async ({ rounds }) => {
  const owner = user(tempDir());
  await owner.ok(["init", "--no-git"]);
  const values = Array.from({ length: 1000 }, (_, index) => [`orders.key${index}`, crypto.randomUUID()]);
  const stdin = JSON.stringify(Object.fromEntries(values));
  for (const kind of ["config", "secret"]) await owner.ok([kind, "import"], { stdin });

  const run = (args: string[]): void => {
    const { success, stderr } = Bun.spawnSync([binary(), ...args], { cwd: owner.cwd, env: owner.env });
    if (!success) throw new Error(`ftl ${args.join(" ")} failed: ${stderr}`);
  };
  const sample = (args: string[]) => async (): Promise<number> => {
    const times: number[] = [];
    for (let count = 0; count < 20; count++) times.push(await timed(() => run(args)));
    return median(times);
  };
  const ms = await interleave(rounds, {
    version: sample(["--version"]),
    config: sample(["config", "get", "orders.key500"]),
    secret: sample(["secret", "get", "orders.key500"]),
  });
  return (["config", "secret"] as const).map((kind) => ({
    name: `ftl ${kind} get, with 1,000 values`,
    unit: "ms",
    ftl: ms[kind],
    peer: { name: "ftl --version", value: ms.version },
    target: { atMost: 3 },
  }));
};

export default suite;
