import { afterAll, beforeAll, expect, test } from "bun:test";
import { readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { pinRealm } from "../../fixtures/support/pinned-realm.ts";
import { until } from "../../fixtures/support/wait.ts";
import { initProject } from "../project/init.ts";
import { findProject } from "../project/project.ts";
import { watchBuilds } from "./watch.ts";

const outside = tempDir({ "n.ts": "export const n = 1;" });
const root = tempDir();
const toml = (name, more = "") => `module = "${name}"\nlanguage = "typescript"\n${more}`;
const verb = (name, body = "1") => `//ftl:verb\nexport const ${name} = () => ${body};\n`;
const results = [];
const errors = [];
let watcher;
let asked = 0;
let hold = Promise.resolve();

const verbs = () =>
  results.at(-1)?.modules.flatMap(({ name, schema }) => schema.decls.map((decl) => `${name}.${decl.name}`));
const serving = (name) => until(() => verbs().includes(name), name);
const bundle = (module) => readFileSync(join(root, ".ftl/build", module, "module.js"), "utf8");

beforeAll(async () => {
  await initProject(root, { realm: "shop" });
  writeFiles(root, { "a/ftl.toml": toml("a"), "a/a.ts": verb("first") });
  const project = findProject(root, { env: { HOME: tempDir() } });
  watcher = watchBuilds({
    root,
    realm: "shop",
    sources: () => {
      asked++;
      return project.modules();
    },
    onBuild: (result) => {
      results.push(result);
      return hold;
    },
    onError: (error) => errors.push(error),
  });
  await serving("a.first");
});

afterAll(() => watcher.close());

test("builds after each kind of save without reading the project's files again", async () => {
  const before = asked;
  writeFiles(root, { "a/a.ts": verb("plain") });
  await serving("a.plain");
  writeFiles(root, { "a/.a.ts.swap": verb("renamed") });
  renameSync(join(root, "a/.a.ts.swap"), join(root, "a/a.ts"));
  await serving("a.renamed");
  writeFiles(root, { "a/a.ts": "broken(" });
  await until(() => results.at(-1).failed.includes("a"));
  writeFiles(root, { "a/a.ts": verb("mended") });
  await serving("a.mended");
  expect(asked).toBe(before);
});

test("follows new folders, shared code outside the project, and the tsconfig", async () => {
  writeFiles(root, {
    "a/deep/er/b.ts": `import { n } from "${outside}/n";\nconst unused = 0;\n${verb("deep", "n + 0.5")}`,
  });
  await serving("a.deep");
  writeFiles(outside, { "n.ts": "export const n = 4321;" });
  await until(() => bundle("a").includes("4321"));
  writeFiles(root, { "tsconfig.json": '{ "compilerOptions": { "noUnusedLocals": true } }' });
  await until(() => results.at(-1).failed.includes("a"));
  rmSync(join(root, "a/deep"), { recursive: true });
  await serving("a.mended");
  expect(verbs()).toEqual(["a.mended"]);
});

test("notices modules that come and go, and outlives a broken ftl.toml", async () => {
  renameSync(tempDir({ "ftl.toml": toml("b"), "b.ts": verb("moved") }), join(root, "b"));
  await serving("b.moved");
  writeFiles(root, { "b/ftl.toml": "module = " });
  await until(() => errors.some(({ message }) => message.includes("b/ftl.toml")));
  writeFiles(root, { "b/b.ts": verb("meanwhile"), "b/ftl.toml": toml("b") });
  await serving("b.meanwhile");
  renameSync(join(root, "b"), join(tempDir(), "b"));
  await until(() => !verbs().includes("b.meanwhile"));
});

test("waits for onBuild, and then builds the saves made meanwhile", async () => {
  const gate = Promise.withResolvers();
  hold = gate.promise;
  writeFiles(root, { "a/a.ts": verb("held") });
  await serving("a.held");
  const count = results.length;
  for (const name of ["one", "two", "last"]) writeFiles(root, { "a/a.ts": verb(name) });
  // Nothing may happen, so there is no condition to wait on. A slow machine can only make this pass more easily.
  await Bun.sleep(150);
  expect(results).toHaveLength(count);
  gate.resolve();
  await serving("a.last");
  expect(results).toHaveLength(count + 1);
});

test("runs build commands once a save, though they write into the module's folder", async () => {
  const log = join(outside, "runs.log");
  const runs = () => readFileSync(log, "utf8").length;
  writeFiles(root, { "a/ftl.toml": toml("a", `build = ["echo >> ${log}; date +%N > stamp.txt"]`) });
  await until(runs);
  await until(() => readdirSync(join(root, "a")).includes("stamp.txt"));
  writeFiles(root, { "c/ftl.toml": toml("c"), "c/c.ts": verb("settled") });
  await serving("c.settled");
  const before = runs();
  writeFiles(root, { "a/a.ts": verb("commanded") });
  await serving("a.commanded");
  writeFiles(root, { "c/c.ts": verb("later") });
  await serving("c.later");
  expect(runs()).toBe(before + 1);
});

test("bundles a package as it is after an upgrade", async () => {
  const release = (main) => ({
    "node_modules/pkg/package.json": JSON.stringify({ name: "pkg", main }),
    [`node_modules/pkg/${main}`]: `export const from = "${main}";`,
    "node_modules/.package-lock.json": main,
  });
  writeFiles(root, { ...release("old.ts"), "c/c.ts": `import { from } from "pkg";\n${verb("packaged", "from")}` });
  await until(() => bundle("c").includes("old.ts"));
  writeFiles(root, release("new.ts"));
  await until(() => bundle("c").includes("new.ts"));
});

test("builds a module again when a realm that it imports is pinned, and when the pin moves", async () => {
  const pin = (response) => pinRealm(root, "bank", `module balance { export realm verb get(Unit) ${response} }`);
  const response = () => results.at(-1).modules.find(({ name }) => name === "c")?.schema.decls[0].response.kind;
  writeFiles(root, { "c/c.ts": `import { get } from "ftl/@bank/balance";\n${verb("asks", "get()")}` });
  await until(() => results.at(-1).failed.includes("c"));
  pin("Int");
  await until(() => response() === "int");
  pin("String");
  await until(() => response() === "string");
});

test("replaces a builder that dies", async () => {
  const children = Bun.spawnSync(["ps", "-A", "-ww", "-o", "pid=,ppid=,args="]).stdout.toString().split("\n");
  const ours = children.find(
    (line) => line.includes(`__builder ${root}`) && line.trim().split(/\s+/)[1] === `${process.pid}`,
  );
  const reported = errors.length;
  process.kill(Number.parseInt(ours, 10), "SIGKILL");
  writeFiles(root, { "c/c.ts": verb("revived") });
  await serving("c.revived");
  expect(errors).toHaveLength(reported);
});
