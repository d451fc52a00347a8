// `ftl deploy` to a node on SQLite, through a remote profile. The first measure includes building the changed module.
// The second leaves the build out (`--no-build`), which would hide the cost: one node checks signatures and one does not.
import { join } from "node:path";
import { startServer, useRemote } from "../../fixtures/support/cluster.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { newProject } from "../../fixtures/support/node.ts";
import { manyModules, moduleSource } from "../harness/many-modules.ts";
import { interleave, type Suite, timed } from "../harness/measure.ts";

const suite: Suite = async ({ rounds }) => {
  const key = join(tempDir(), "ci");
  const signing = { FTL_INTEGRITY_PRIVATE_KEY_PATH: `${key}.key` };
  await (await newProject()).ok(["integrity", "keygen", key]);

  const size = await interleave(rounds, { small: await deployer(5), large: await deployer(50) });
  const checks = await interleave(rounds * 3, {
    on: await deployer(5, { client: signing, node: { FTL_INTEGRITY_PUBLIC_KEY_PATH: `${key}.pub` }, prebuilt: true }),
    off: await deployer(5, { client: signing, prebuilt: true }),
  });
  return [
    {
      name: "Deploying one module of 50",
      unit: "ms",
      ftl: size.large,
      peer: { name: "one of 5", value: size.small },
      target: { atMost: 2 },
    },
    {
      name: "A deploy with signatures checked",
      unit: "ms",
      ftl: checks.on,
      peer: { name: "unchecked", value: checks.off },
      target: { atMost: 1.1 },
    },
  ];
};

async function deployer(
  modules: number,
  { client = {}, node = {}, prebuilt = false } = {},
): Promise<() => Promise<number>> {
  const owner = await newProject(manyModules(modules), { env: client });
  await useRemote(owner, await startServer({ env: node }));
  await owner.ok(["deploy"]);
  let version = 0;
  return async () => {
    writeFiles(owner.cwd, { "m2/main.ts": moduleSource(2, ++version) });
    if (prebuilt) await owner.ok(["build"]);
    return timed(async () => {
      const { started } = await owner.json(prebuilt ? ["deploy", "--no-build"] : ["deploy"]);
      if (started.length !== 1) throw new Error(`${started.length} modules were started, not one`);
    });
  };
}

export default suite;
