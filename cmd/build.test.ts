import { expect, test } from "bun:test";
import { cpSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";

const code = {
  "stock/ftl.toml": 'module = "stock"\nlanguage = "typescript"\n',
  "stock/stock.ts": `import type { Int } from "ftl";
    //ftl:verb export
    export const left = (sku: string): Int => sku.length;`,
  "orders/ftl.toml": 'module = "orders"\nlanguage = "typescript"\n',
  "orders/place.ts": `import { join } from "node:path";
    import type { Empty } from "ftl/builtin";
    import * as stock from "ftl/stock";
    import { where } from "where";
    //ftl:verb
    export const place = (_: Empty) => stock.left(join(where, Bun.version));`,
  "node_modules/where/index.js": "exports.where = __dirname;",
  "node_modules/where/index.d.ts": "export const where: string;",
};

async function project() {
  const me = user(tempDir());
  await me.ok(["init", "--realm", "shop", "--no-git"]);
  writeFiles(me.cwd, code);
  return me;
}

test("builds the same bytes from any path, also twice at once", async () => {
  const me = await project();
  const elsewhere = join(tempDir(), "a much/longer päth");
  cpSync(me.cwd, elsewhere, { recursive: true });
  const link = join(tempDir(), "link");
  symlinkSync(elsewhere, link);

  const builds = await Promise.all([
    me.json(["build"]),
    me.json(["build"]),
    me.json(["build"], { cwd: join(link, "orders") }),
  ]);
  const digests = builds.map(({ modules }) => modules.map(({ name, manifest }) => [name, manifest]));
  expect(digests[0].map(([name]) => name)).toEqual(["stock", "orders"]);
  expect(digests).toEqual([digests[0], digests[0], digests[0]]);
  expect(await me.run(["build", "stock"])).toEqual({ code: 0, stdout: "", stderr: "stock is up to date\n" });
});

test("prints every error with its place, and exits 1", async () => {
  const me = await project();
  writeFiles(me.cwd, { "stock/more.ts": "//ftl:verbb\nexport const n: number = Bun.file('a').name;" });
  const { code, stdout, stderr } = await me.run(["build", "--json"], { cwd: join(me.cwd, "orders") });
  expect(code).toBe(1);
  expect(stderr).toContain(
    "stock/more.ts:1:1: unknown directive //ftl:verbb\n  did you mean //ftl:verb?\nstock/more.ts:2:14: ",
  );
  expect(stderr).toContain("Type 'string | undefined' is not assignable to type 'number'");
  expect(stderr).toContain("2 errors; not built: orders, stock");
  expect(JSON.parse(stdout)).toMatchObject({ modules: [], diagnostics: [{ pos: { line: 1 } }, { pos: { line: 2 } }] });
  expect((await me.run(["build", "stokc"])).stderr).toContain("did you mean stock?");
});
