import { expect, test } from "bun:test";
import { binary, user } from "../../fixtures/support/binary.ts";
import { tempDir } from "../../fixtures/support/files.ts";

const schema = (decls) => `realm shop { module orders { ${decls} } }`;
const reader = user(
  tempDir({
    "old.schema": schema("export verb place(Int) Unit"),
    "new.schema": schema("export verb list(Unit) Unit"),
    "renamed.schema": schema("export realm verb place(Int) Unit").replace("shop", "store"),
    "empty.schema": "",
    "noted.json": '// Before the release\n{ "realms": [] }',
    "bad.json": '{ "realms": [{ "name": "shop", "modules": [{ "name": 3 }] }] }',
  }),
);

test("marks a breaking change between two files and exits 1, with no project", async () => {
  expect(await reader.run(["schema", "diff", "old.schema", "new.schema"])).toEqual({
    code: 1,
    stdout: "          verb orders.list: added\nBREAKING  verb orders.place: removed\n",
    stderr: "error: 1 breaking change\n",
  });
});

test.each([
  ["old.schema", "renamed.schema", 0, "          realm shop: renamed to store\n"],
  ["renamed.schema", "old.schema", 1, "BREAKING  realm store: renamed to shop\n"],
])("shows a renamed realm, as a break if other realms could call it: %s to %s", async (a, b, code, line) => {
  expect(await reader.run(["schema", "diff", a, b])).toMatchObject({ code, stdout: expect.stringContaining(line) });
});

test("reads a schema from a pipe", () => {
  const script = 'cat old.schema | "$0" schema diff /dev/stdin old.schema';
  const { stderr, exitCode } = Bun.spawnSync(["sh", "-c", script, binary()], { cwd: reader.cwd, env: reader.env });
  expect([exitCode, String(stderr)]).toEqual([0, "The schemas are the same\n"]);
});

test.each([
  ["empty.schema", "empty.schema holds no schema"],
  ["noted.json", "noted.json:1: invalid JSON"],
  ["bad.json", "bad.json: realms[0].modules[0]: malformed module schema: name"],
])("refuses %s", async (file, message) => {
  const result = await reader.run(["schema", "diff", file, "new.schema"]);
  expect(result).toEqual({ code: 1, stdout: "", stderr: expect.stringContaining(message) });
});
