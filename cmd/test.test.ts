import { beforeAll, describe, expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { repoRoot } from "../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { newProject } from "../fixtures/support/node.ts";
import { pinRealm } from "../fixtures/support/pinned-realm.ts";
import { bank, modules } from "../fixtures/testing/modules.ts";
import { notes } from "../fixtures/testing/notes.ts";
import { tests } from "../fixtures/testing/tests.ts";

const patient = ["--timeout", "30s"];

async function expectToPass(owner, args = [], options = {}) {
  const { stdout, stderr, code } = await owner.run(["test", "--json", ...patient, ...args], options);
  expect(code, stderr).toBe(0);
  return { ...JSON.parse(stdout), stderr };
}

function expectTypesToCheck({ cwd }) {
  const tsc = [process.execPath, join(repoRoot, "node_modules/typescript/bin/tsc"), "--noEmit"];
  // In so short a run, optimizing the checker costs more than it saves.
  const { stdout, exitCode } = Bun.spawnSync(tsc, { cwd, env: { ...process.env, BUN_JSC_useDFGJIT: "0" } });
  expect([stdout.toString(), exitCode]).toEqual(["", 0]);
}

test("the shop, a new module, the manual's samples and a database pass tests, which plain tsc accepts with no install", async () => {
  const page = readFileSync(join(repoRoot, "docs/testing.md"), "utf8");
  const samples = [...page.matchAll(/^```ts\n\/\/ (\S+)\n([\s\S]*?)^```/gm)].map(([, path, code]) => [path, code]);
  const owner = await newProject({ ...Object.fromEntries(samples), ...notes }, { template: "shop" });
  await owner.ok(["module", "new", "greeter"]);
  await owner.ok(["secret", "set", "notes.main-dsn"], { stdin: "postgres://127.0.0.1:1/none" });
  writeFiles(owner.cwd, {
    "greeter/types.test.ts": `
      import { join } from "node:path";
      import type { Empty } from "ftl/builtin";
      import * as catalog from "ftl/catalog";
      import type { TestContext } from "ftl/testing";
      import { hello } from "./hello";
      export function mistakes(t: TestContext, _: Empty) {
        // @ts-expect-error
        join(Bun.version, 7);
        // @ts-expect-error
        t.call(hello, { name: 7 });
        // @ts-expect-error
        t.fake(catalog.product, () => "a mug");
      }`,
  });
  const { stderr } = await expectToPass(owner);
  for (const name of [
    "greets by name",
    "adds two",
    "asks for a ruling after a week",
    "waits three days for the provider",
  ]) {
    expect(stderr).toContain(`(pass) ${name}`);
  }
  expect(existsSync(join(owner.cwd, ".ftl/data"))).toBe(false);
  expectTypesToCheck(owner);
}, 180_000);

describe("in a project with some failing tests", () => {
  let owner;
  beforeAll(async () => {
    owner = await newProject({ ...modules, ...tests });
    pinRealm(owner.cwd, "bank", bank);
    await owner.ok(["config", "set", "region", "from default"]);
    await owner.ok(["profile", "new", "cloud", "--remote", "https://127.0.0.1:1"]);
    await owner.ok(["profile", "switch", "cloud"]);
  });

  test("each ability works, on the profile default, and leaves no data or temporary file", async () => {
    const TMPDIR = tempDir();
    const result = await expectToPass(owner, ["passing"], { env: { TMPDIR } });
    expect(result).toMatchObject({ ok: true, passed: 17, failed: 0 });
    expect(result.stderr.match(/\S+ is not run.*/g)).toEqual(["checks/old.spec.ts is not run: name it old.test.ts"]);
    expect([existsSync(join(owner.cwd, ".ftl/data")), readdirSync(TMPDIR)]).toEqual([false, []]);
  });

  test("failures exit 1, with stacks in the user's source", async () => {
    const { stdout, stderr, code } = await owner.run(["test", "failing.test.ts", "--json", ...patient], {
      cwd: join(owner.cwd, "shop"),
    });
    expect([code, JSON.parse(stdout)]).toEqual([1, { ok: false, passed: 1, failed: 6, skipped: 0 }]);
    const [queued, thrown, route, stale, forgot] = stderr.split(/^\(fail\).*/m);
    expect(queued).toMatch(
      /queued work failed:\n {2}shop.pack: sold out[\s\S]*stock\/stock.ts:9:[\s\S]*shop\/shop.ts:17:/,
    );
    expect(thrown).toMatch(/sold out[\s\S]*stock\/stock.ts:9:[\s\S]*shop\/shop.ts:17:[\s\S]*failing.test.ts:18:/);
    expect(route).toMatch(/GET \/broken gave 500: TypeError: a slip\n.*shop\/shop.ts:31:/);
    expect(stale).toContain("this context ended with its test");
    expect(forgot).toMatch(/call context\(\)[\s\S]*failing.test.ts:/);
    expect(forgot).not.toContain("ftl-testing.js");
    expect(stderr).toContain("shop.Alarm().snooze still waits for sleep until 2030-01-01T00:10:00.000Z");
  });

  test("a test that hangs does not spoil the next", async () => {
    const { stdout, stderr } = await owner.run(["test", "checks", "--timeout", "200ms"]);
    expect(stderr).toContain("(fail) hangs");
    expect(stdout).toContain("reserved 1");
  });

  test("it chooses by name, prints logs, and writes coverage and a report", async () => {
    const flags = ["-t", "real I/O", "--logs", "--coverage", "--junit", "out/junit.xml"];
    const { passed, stderr } = await expectToPass(owner, ["passing", ...flags]);
    expect(passed).toBe(1);
    expect(stderr).toContain("info shop.pack: packed");
    const covered = readFileSync(join(owner.cwd, "coverage/lcov.info"), "utf8").match(/(?<=^SF:).*/gm);
    expect(covered).toContain("stock/stock.ts");
    expect(covered.filter((path) => !/^(shop|stock|lib)\//.test(path))).toEqual([]);
    expect(readFileSync(join(owner.cwd, "out/junit.xml"), "utf8")).toContain("holds queued work");
  });

  test("it stops at the first failure", async () => {
    const { stderr, code } = await owner.run(["test", "failing", "--bail", ...patient]);
    expect([code, stderr.match(/^\(fail\)/gm).length]).toEqual([1, 1]);
  });

  test.each([
    [["exit"], 1, "some code called process.exit"],
    [["nothing"], 1, 'no test file matches "nothing"'],
    [["--profile", "cloud"], 1, "tests cannot use the remote profile cloud"],
    [["--name", "("], 2, '--name is "(": Invalid regular expression'],
    [["--timeout", "soon"], 2, "not a duration"],
  ])("it refuses %j", async (args, code, message) => {
    expect(await owner.run(["test", ...args])).toMatchObject({ code, stderr: expect.stringContaining(message) });
  });

  test("it reports build errors as ftl build does, and runs nothing", async () => {
    writeFiles(owner.cwd, { "shop/wrong.ts": 'export const count: number = "one";' });
    const { stderr, code } = await owner.run(["test"]);
    expect(code).toBe(1);
    expect(stderr).toMatch(/^warning: .*\nshop\/wrong.ts:1:14: .*\nerror: 1 error; not built: shop\n$/);
  });
});
