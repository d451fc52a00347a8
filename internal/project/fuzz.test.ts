import { expect, test } from "bun:test";
import * as fc from "fast-check";
import { writeFiles } from "../../fixtures/support/files.ts";
import { checkRefusal, holds, mistyped } from "../../fixtures/support/fuzz.ts";
import { bareProject, defaultProfileDir } from "../../fixtures/support/project.ts";
import { Failure } from "../base/failure.ts";
import { findProject } from "./project.ts";

// No sample names a path, or a slip could lead the search for modules out of the temporary folder.
const samples = {
  ".ftl-project/project.json": `{"version": 1, "realm": "demo", "defaultProfile": "default",
    "templates": {"base": {"env": {"A": "1"}}}, "callContext": {"requestHeaders": ["X-A"]}}`,
  [`${defaultProfileDir}/profile.json`]: `{"version": 1, "retryDefault": "5 1s 1m", "quotas": {"q": {"limit": 1, "per": "1s"}},
    "securitySchemes": {"s": {"issuer": "https://id.example", "audience": "a"}},
    "http": [{"domain": "a.example", "securityScheme": "s", "webhookUrl": "/hooks"}]}`,
  "m/ftl.toml": `module = "m"\ntemplates = ["base"]\nbuild = ["true"]\n[env]\nB = "2"\n[config]\nn = 1
[presets.big]\nconfig.n = 2\n[agents.A]\nenv.C = "3"\n`,
};

test.each(Object.keys(samples))("a mistyped %s is read, or refused by name", async (path) => {
  const { root } = bareProject(samples);
  const read = async () => {
    const project = findProject(root, { env: { HOME: root } });
    await project.profile();
    return project.modules();
  };
  expect(await read()).toMatchObject([{ name: "m", env: { A: "1", B: "2" } }]);
  const property = fc.asyncProperty(mistyped(samples[path]), async (text) => {
    writeFiles(root, { [path]: text });
    await read().catch((error) => checkRefusal(error, /\w\.(json|toml)(:\d+: | is not UTF-8|,|$)/, Failure));
  });
  await holds(property, 60);
});
