// From writing a file to the first answer of the new code, polled every 2 ms, under `ftl dev`; four saves a round after
// three to warm up. The module has a dependency and a dependant. The peer is TypeScript 6's `tsc --noEmit` on Node,
// with the project's tsconfig narrowed to that module.
import { join } from "node:path";
import { repoRoot } from "../../fixtures/support/binary.ts";
import { writeFiles } from "../../fixtures/support/files.ts";
import { newProject, startNode } from "../../fixtures/support/node.ts";
import { manyModules, moduleSource } from "../harness/many-modules.ts";
import { interleave, type Suite, timed } from "../harness/measure.ts";

const suite: Suite = async ({ rounds }) => {
  const small = await editable(5);
  const large = await editable(50);
  const saves = await interleave(rounds * 4, { small: small.save, large: large.save });

  writeFiles(small.root, { "tsconfig.one.json": '{ "extends": "./tsconfig.json", "include": ["m2"] }' });
  const check = (): void => {
    const command = ["node", join(repoRoot, "node_modules/typescript/bin/tsc"), "--noEmit", "-p", "tsconfig.one.json"];
    const { success, stdout } = Bun.spawnSync(command, { cwd: small.root });
    if (!success) throw new Error(`tsc failed:\n${stdout}`);
  };
  const { tsc } = await interleave(rounds, { tsc: () => timed(check) });
  return [
    {
      name: "Save to new code answering",
      unit: "ms",
      ftl: saves.small,
      peer: { name: "cold tsc", value: tsc },
      target: { atMost: 0.3 },
    },
    {
      name: "The same with 50 modules",
      unit: "ms",
      ftl: saves.large,
      peer: { name: "5 modules", value: saves.small },
      target: { atMost: 2 },
    },
  ];
};

async function editable(modules: number): Promise<{ root: string; save(): Promise<number> }> {
  const owner = await newProject(manyModules(modules));
  const node = await startNode(owner);
  let version = 0;
  const save = async (): Promise<number> => {
    await Bun.sleep(200);
    return timed(async () => {
      writeFiles(owner.cwd, { "m2/main.ts": moduleSource(2, ++version) });
      const deadline = Date.now() + 30_000;
      while ((await (await node.fetch("/m2/version")).json()) !== version) {
        if (Date.now() > deadline) throw new Error(`the save never went live:\n${node.log()}`);
        await Bun.sleep(2);
      }
    });
  };
  for (let i = 0; i < 3; i++) await save();
  return { root: owner.cwd, save };
}

export default suite;
