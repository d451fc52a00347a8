// `ftl test` in a new project with one module from `ftl module new`, from start to exit, with .ftl/ removed before each
// run so that it builds from nothing. The peer is TypeScript 6's `tsc --noEmit` on Node, on the same project.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { repoRoot } from "../../fixtures/support/binary.ts";
import { newProject } from "../../fixtures/support/node.ts";
import { interleave, type Suite, timed } from "../harness/measure.ts";

const suite: Suite = async ({ rounds }) => {
  const [tested, checked] = [await newProject(), await newProject()];
  for (const owner of [tested, checked]) await owner.ok(["module", "new", "greeter"]);
  await checked.ok(["build"]);
  const { ftl, tsc } = await interleave(rounds, {
    ftl() {
      rmSync(join(tested.cwd, ".ftl"), { recursive: true, force: true });
      return timed(() => tested.ok(["test"]));
    },
    tsc: () => timed(() => Bun.$`node ${join(repoRoot, "node_modules/typescript/bin/tsc")} --noEmit`.cwd(checked.cwd)),
  });
  return [
    {
      name: "ftl test on a new module",
      unit: "ms",
      ftl,
      peer: { name: "cold tsc", value: tsc },
      target: { atMost: 1 },
    },
  ];
};

export default suite;
