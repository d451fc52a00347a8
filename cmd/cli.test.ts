import { expect, test } from "bun:test";
import { user } from "../fixtures/support/binary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { version } from "../package.json";
import { parseFlags } from "./flags.ts";

const args = {
  name: { type: "positional", description: "who" },
  value: { type: "positional", optional: true, description: "what" },
  moduleRoots: { type: "list", value: "A,B", description: "" },
  level: { type: "string", value: "L", env: "LEVEL", default: "info", choices: ["info", "warn"], description: "" },
  force: { type: "boolean", short: "f", description: "" },
};

test("reads flags in any place, repeated lists and negative numbers", () => {
  expect(parseFlags(["--module-roots", "a,b", "x", "-f", "-12.5", "--module-roots=c"], args, {})).toEqual({
    name: "x",
    value: "-12.5",
    moduleRoots: ["a", "b", "c"],
    level: "info",
    force: true,
  });
});

test("takes a flag over the environment, and that over the default", () => {
  expect(parseFlags(["x"], args, { LEVEL: "warn" }).level).toBe("warn");
  expect(parseFlags(["x", "--level", "info"], args, { LEVEL: "warn" }).level).toBe("info");
});

test.each([
  [[], "NAME is missing"],
  [["a", "b", "c"], "1 more argument"],
  [["a", "--level"], "--level needs a value"],
  [["a", "--level", "--force"], "--level needs a value"],
  [["a", "--level", "loud"], "it can be info, warn"],
  [["a", "--level=info", "--level=warn"], "given twice"],
  [["a", "--force=no"], "takes no value"],
])("refuses %j", (argv, message) => {
  expect(() => parseFlags(argv, args, {})).toThrow(message);
});

test("prints its version and help on stdout", async () => {
  const anyone = user(tempDir());
  expect(await anyone.ok(["--version"])).toBe(`ftl ${version}\n`);
  expect(await anyone.ok(["--help"])).toMatch(/^ {2}dev +Run the project/m);
  expect(await anyone.ok(["call", "--help"])).toMatch(/Usage: ftl call VERB \[REQUEST\][\s\S]*Examples:\n {2}ftl call/);
});

test("exits 2 with a suggestion for an unknown command or flag, and 1 with no stack for a failure", async () => {
  const anyone = user(tempDir());
  expect(await anyone.run(["biuld"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("did you mean build?"),
  });
  expect(await anyone.run(["--json", "dev", "--recraete"])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining("did you mean --recreate?"),
  });
  expect((await anyone.run(["--endpoint", "localhost:1", "ps"])).stderr).toContain("flags go after its name");
  expect(await anyone.run(["dev"])).toEqual({
    code: 1,
    stdout: "",
    stderr: `error: ${anyone.cwd} is not inside an FTL project\n  make one with ftl init\n`,
  });
});
