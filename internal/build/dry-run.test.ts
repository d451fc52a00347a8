import { expect, test } from "bun:test";
import { readdirSync } from "node:fs";
import { join } from "node:path";
import { moduleSource } from "../../fixtures/support/build.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { formatDiagnostic } from "../../schema/diagnostic.ts";
import { Builder } from "./builder.ts";

test("checks unsaved text, across modules, and neither runs nor writes anything", async () => {
  const root = tempDir({
    "a/a.ts": "//ftl:verb export\nexport const one = () => 1;",
    "b/b.ts": 'export { one } from "ftl/a";',
  });
  const sources = [moduleSource(root, "a", { build: ["touch ran"] }), moduleSource(root, "b")];
  const builder = new Builder({ root, realm: "shop", dryRun: true });
  const errors = async (texts) => {
    const overlay = new Map(Object.entries(texts).map(([path, text]) => [join(root, path), text]));
    return (await builder.build(sources, { only: ["b"], overlay, changed: [] })).diagnostics.map(formatDiagnostic);
  };
  expect(await errors({})).toEqual([]);
  expect(await errors({ "a/a.ts": "export const one = () => 1;" })).toEqual([expect.stringContaining("b/b.ts:1:10")]);
  expect(await errors({ "b/new.ts": "//ftl:vreb" })).toEqual([expect.stringContaining("b/new.ts:1:1: unknown")]);
  expect(await errors({})).toEqual([]);
  expect(readdirSync(root, { recursive: true }).sort()).toEqual(["a", "a/a.ts", "b", "b/b.ts"]);
});
