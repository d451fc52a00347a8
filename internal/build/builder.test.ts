import { expect, test } from "bun:test";
import { existsSync, readFileSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { errorsOf, schemaOf, warmBench } from "../../fixtures/support/build.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { Builder } from "./builder.ts";
import { readBuiltModule } from "./built-module.ts";

const { root, build, edit, sources } = warmBench();
const verb = (name, body = "1") => `//ftl:verb export\nexport const ${name} = () => ${body};\n`;
const names = (result) => result.modules.map(({ name }) => name);
const builtText = async (module, path) => Buffer.from((await readBuiltModule(root, module)).files.get(path)).toString();

let loads = 0;

/** The verbs of a bundle that imports nothing from its runner. */
async function verbsOf(module) {
  const file = `${loads++}.js`;
  return (await import(join(tempDir({ [file]: await builtText(module, "module.js") }), file))).verbs;
}

const chain = {
  "a/a.ts": `import * as b from "ftl/b";\n${verb("a", "b.b()")}`,
  "b/b.ts": `import { c } from "ftl/c";\n${verb("b", "c()")}`,
  "c/c.ts": verb("c"),
  "d/d.ts": verb("d"),
};

test("builds dependencies first, and with `only` nothing else", async () => {
  expect(names(await build(chain, { only: ["a"] }))).toEqual(["c", "b", "a"]);
  await expect(edit({}, { only: ["e"] })).rejects.toThrow("there is no module e");
});

test("checks a dependent again only when exports change, and keeps its bytes unless it uses them", async () => {
  const first = await build(chain);
  expect((await edit()).checked).toEqual([]);
  expect((await edit({ "c/c.ts": verb("c", "2") })).checked).toEqual(["c"]);

  const extended = await edit({ "c/c.ts": `/** Doc. */\n${verb("c", "2")}${verb("more")}` });
  expect(extended.checked).toEqual(["c", "b"]);
  expect(extended.module("b").manifest).toBe(first.module("b").manifest);

  const changed = await edit({ "c/c.ts": verb("c", '""') });
  expect(changed.module("a").schema.decls[0].response).toEqual({ kind: "string" });
});

test("ships a changed migration without the checker, in the artefact that a whole build gives", async () => {
  const code = { "m/m.ts": 'import { database } from "ftl";\nexport const db = database("main");' };
  const second = { "m/db/main/2_b.sql": "select 2;" };
  await build({ ...code, "m/db/main/1_a.sql": "select 1;" });
  expect(await edit({ "m/db/main/1_a.sql": "select 11;" })).toMatchObject({ checked: [], repacked: ["m"] });
  expect(await builtText("m", "db/main/1_a.sql")).toBe("select 11;");
  rmSync(join(root, "m/db/main/1_a.sql"));
  const replaced = await edit(second);
  expect([replaced.checked, (await edit()).repacked]).toEqual([[], []]);
  expect((await build({ ...code, ...second })).module("m").manifest).toBe(replaced.module("m").manifest);
  expect((await edit({ "m/db/main/2_c.sql": "" })).errors).toEqual([expect.stringContaining("the same number")]);
});

test("ships all exports of a module whose namespace escapes", async () => {
  const imported = async (code) => {
    await edit({ "m/m.ts": `import * as c from "ftl/c";\n${code}` });
    return JSON.parse(await builtText("m", "schema.json")).imports[0].decls.map(({ name }) => name);
  };
  await build({ "c/c.ts": verb("x", "({ n: 1 })") + verb("y") });
  expect(await imported("type T = typeof c.y; c.x;")).toEqual(["XResponse", "x"]);
  expect(await imported("console.log(c);")).toEqual(["XResponse", "x", "y"]);
});

test("reports a broken dependency once, and dependents' own errors with it", async () => {
  await build(chain);
  const broken = await edit({ "c/c.ts": verb("c", "missing") });
  expect(broken).toMatchObject({ failed: ["c", "b", "a"], checked: ["c"] });
  expect(broken.errors).toEqual(["c/c.ts:2:24: Cannot find name 'missing'. (TS2304)"]);

  const both = await edit({ "b/more.ts": 'import { c } from "ftl/c";\nc().then((n) => n);\nlet n: number = "";' });
  expect(both.errors.map((error) => error.split(": ")[0])).toEqual(["b/more.ts:3:5", "c/c.ts:2:24"]);

  expect(await edit({ "b/more.ts": "", "c/c.ts": verb("c") })).toMatchObject({ failed: [], errors: [] });
});

test("explains cycles, unknown modules, private verbs and imports of another module's files", async () => {
  const { errors } = await build({
    "a/a.ts": 'import "ftl/b";',
    "b/b.ts": 'import type {} from "ftl/a";',
    "direct/d.ts": 'import { hidden } from "../stock/s";\nhidden();',
    "private/p.ts": 'import { hidden } from "ftl/stock";',
    "stock/s.ts": "//ftl:verb\nexport function hidden() {}",
    "typo/t.ts": 'import { x } from "ftl/stokc";',
  });
  expect(errors).toEqual([
    expect.stringContaining(
      "b/b.ts:1:21: the modules form a cycle: a -> b -> a\n  a/a.ts:1: a depends on b\n  b/b.ts:1: b depends on a\n  remove one",
    ),
    expect.stringContaining(
      'direct/d.ts:1:24: direct imports a file of the module stock\n  import its exports from "ftl/stock"',
    ),
    expect.stringMatching(/^private\/p.ts:1:10: .*"ftl\/stock".* no exported member 'hidden'.*\n.*\/\/ftl:verb export/),
    "typo/t.ts:1:19: there is no module stokc\n  did you mean stock?",
  ]);
});

test("says what to import for a topic whose constant has another name, and nothing more", async () => {
  const { errors } = await build({
    "loans/l.ts": 'import { topic } from "ftl";\n//ftl:export\nexport const late = topic<string>("overdue-loans");',
    "mail/m.ts": `import { subscription } from "ftl";
      import { late } from "ftl/loans";
      subscription(late, "reminders");
      //ftl:subscribe reminders
      export function remind(_: string) {}`,
  });
  expect(errors).toEqual([
    expect.stringMatching(/no exported member 'late'.*\n.*\n.*topic\(\).*: import overdueLoans$/),
  ]);
});

test("fails the later of two modules with one route", async () => {
  const route = "//ftl:ingress GET /same\nexport function get() {}";
  const result = await build({ "a/a.ts": route, "b/b.ts": route });
  expect([names(result), result.failed]).toEqual([["a"], ["b"]]);
  expect(result.errors).toEqual([expect.stringContaining("b/b.ts:2:17: GET /same")]);
});

test("finds a catch verb in a module that the code does not import", async () => {
  const result = await build({
    "a/a.ts": "//ftl:cron 1m\n//ftl:retry 0 catch z.giveUp\nexport function tick() {}",
    "z/z.ts": '//ftl:verb export\nexport function giveUp(_: import("ftl").CatchRequest<unknown>) {}',
  });
  expect([result.errors, names(result)]).toEqual([[], ["z", "a"]]);
});

test("bundles packages, aliases, JSON and shared code, and follows changes to each", async () => {
  const tsconfig = (target) =>
    `{ /* lax */ "compilerOptions": { "strict": false, "paths": { "@lib/*": ["./${target}/*"] } } }`;
  const { errors, module } = await build({
    "tsconfig.json": tsconfig("shared/one"),
    "globals.d.ts": "type Count = number;",
    "node_modules/tiny/package.json": '{ "name": "tiny", "main": "main.js" }',
    "node_modules/tiny/main.js": "exports.tiny = 100;",
    "node_modules/tiny/main.d.ts": "export const tiny: number;",
    "shared/one/n.ts": "export const n = 1;",
    "shared/two/n.ts": "export const n = 2;",
    "m/data.json": '{ "ten": 10 }',
    "m/m.ts": `import { n } from "@lib/n"; import { tiny } from "tiny"; import data from "./data.json";
      //ftl:verb
      export const sum = (extra?: Count) => ((implicit) => implicit as number)(n + tiny + data.ten);`,
  });
  expect(errors).toEqual([]);
  expect(module("m").schema.decls[0].request.kind).toBe("optional");
  expect((await verbsOf("m")).sum()).toBe(111);
  for (const [files, sum] of [
    [{ "tsconfig.json": tsconfig("shared/two") }, 112],
    [{ "shared/two/n.ts": "export const n = 3;" }, 113],
    [{ "node_modules/tiny/main.js": "exports.tiny = 200;" }, 213],
    [{ "m/data.json": '{ "ten": 20 }' }, 223],
  ]) {
    expect((await edit(files)).errors).toEqual([]);
    expect((await verbsOf("m")).sum()).toBe(sum);
  }
});

test("resolves an alias that an extended tsconfig declares, whatever the user's own build is set to", async () => {
  const compilerOptions = { baseUrl: ".", module: "nodenext", lib: ["es2020"], types: ["node"], composite: true };
  const { errors } = await build({
    "tsconfig.json": JSON.stringify({ extends: "./base.json", compilerOptions }),
    "base.json": '{ "compilerOptions": { "paths": { "~/*": ["shared/*"] } } }',
    "shared/n.ts": "export const n = 5;",
    "m/m.ts": `import { n } from "~/n";\n${verb("v", "n")}`,
  });
  expect(errors).toEqual([]);
  expect((await verbsOf("m")).v()).toBe(5);
});

test("builds once a missing file or package appears", async () => {
  const { errors } = await build({ "m/m.ts": 'import { a } from "../shared/a"; import { b } from "late"; a + b;' });
  expect(errors).toHaveLength(2);
  const late = { "node_modules/late/index.ts": "export const b = 1;", "shared/a/index.ts": "export const a = 1;" };
  expect((await edit(late)).errors).toEqual([]);
});

test("reports a broken tsconfig.json, syntax and what only the bundler sees, with positions", async () => {
  expect(await errorsOf({ "tsconfig.json": '{ "compilerOptions": { "strcit": true } }', "m/m.ts": "" })).toEqual([
    expect.stringMatching(/^tsconfig.json:1:24: Unknown compiler option 'strcit'/),
  ]);
  expect(await errorsOf("const = ;")).toContainEqual(expect.stringMatching(/^m\/m.ts:1:7: /));
  expect(
    await errorsOf({ "m/m.ts": `import { a } from "./a";\n${verb("v", "a")}`, "m/a.d.ts": "export const a: 1;" }),
  ).toEqual([expect.stringMatching(/^m\/m.ts:1:19: Could not resolve/)]);
});

test("gives the same bytes for a source in any encoding and with any line ends", async () => {
  const text = `/** Grüße,\n * twice. */\n${verb("greet", '"é"')}`;
  const utf16 = Buffer.from(`\ufeff${text}`, "utf16le");
  const manifests = new Set();
  for (const content of [text, `\ufeff${text.replaceAll("\n", "\r\n")}`, utf16, Buffer.from(utf16).swap16()]) {
    manifests.add((await build({ "m/ü ber.ts": content })).module("m").manifest);
  }
  expect(manifests.size).toBe(1);
  expect((await verbsOf("m")).greet()).toBe("é");
  expect(await errorsOf({ "m/m.ts": Buffer.from('\nexport const a = "é";', "latin1") })).toEqual([
    "m/m.ts:2:19: this line is not UTF-8 text\n  save the file as UTF-8",
  ]);
});

test("follows links to files, and is not caught by a link to a folder above", async () => {
  await build({
    "shared/v.ts": `import { n } from "./n";\n${verb("v", "n")}`,
    "shared/n.ts": "export const n = 7;",
    "m/m.ts": "",
  });
  symlinkSync("../shared/v.ts", join(root, "m/linked.ts"));
  symlinkSync(".", join(root, "m/loop"));
  expect((await edit()).errors).toEqual([]);
  expect((await verbsOf("m")).v()).toBe(7);
});

test("maps the bundle to sources by their paths in the project, without their text", async () => {
  await schemaOf(verb("v"));
  const map = JSON.parse(await builtText("m", "module.js.map"));
  expect(map.sources).toContain("m/m.ts");
  expect(map.sourcesContent).toBeUndefined();
});

test("runs build commands first, then ships files, env and config", async () => {
  const m = {
    env: { N: "4" },
    config: { limit: 2 },
    build: ['echo "export const n = $N;" > n.ts', "mkdir -p out/deep && echo made > out/deep/a.txt"],
    files: [{ path: "assets", source: join(root, "m/out") }],
  };
  await build({ "m/m.ts": `import { n } from "./n";\n${verb("v", "n")}` }, { settings: { m } });
  expect((await verbsOf("m")).v()).toBe(4);
  expect(await builtText("m", "files/assets/deep/a.txt")).toBe("made\n");
  const manifest = JSON.parse(Buffer.from((await readBuiltModule(root, "m")).manifest).toString());
  expect(manifest).toMatchObject({ realm: "shop", module: "m", env: m.env, config: m.config });

  expect((await edit({}, { settings: { m: { build: ["echo oops >&2; exit 3", "touch later"] } } })).errors).toEqual([
    'm/ftl.toml:1:1: the build command "echo oops >&2; exit 3" exited with 3\n  oops',
  ]);
  expect(existsSync(join(root, "m/later"))).toBe(false);
  const files = [{ path: "a", source: join(root, "m/none") }];
  expect((await edit({}, { settings: { m: { files } } })).errors).toEqual([
    "m/ftl.toml:1:1: files: m/none does not exist",
  ]);
});

test("takes an unchanged project from the cache on disk, but not a damaged artefact", async () => {
  const first = await build(chain);
  const again = await new Builder({ root, realm: "shop" }).build(sources());
  expect(again).toMatchObject({ checked: [], modules: first.modules });

  const bundle = join(root, ".ftl/build/d/module.js");
  const original = readFileSync(bundle);
  writeFileSync(bundle, "half");
  await expect(readBuiltModule(root, "d")).rejects.toThrow(".ftl/build/d is missing, damaged");
  expect((await edit()).checked).toEqual(["d"]);
  expect(readFileSync(bundle)).toEqual(original);

  rmSync(join(root, "d"), { recursive: true });
  await edit();
  expect([".ftl/build/d", ".ftl/types/modules/d.d.ts"].filter((path) => existsSync(join(root, path)))).toEqual([]);
});

test("looks only at the paths that a watcher names", async () => {
  const { builder } = warmBench();
  await build({
    ...chain,
    "d/d.ts": `import { n } from "../shared/n";\n${verb("d", "n")}`,
    "shared/n.ts": "export const n = 1;",
  });
  const same = sources();
  await builder.build(same);
  writeFiles(root, { "shared/n.ts": "export const n = 2;", "c/c.ts": verb("c", "3") });
  expect((await builder.build(same, { changed: [join(root, "shared")] })).checked).toEqual(["d"]);
  expect((await builder.build(same, { changed: [join(root, "c/c.ts")] })).checked).toEqual(["c"]);
});
