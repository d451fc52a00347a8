import { expect, test } from "bun:test";
import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { bareProject, defaultProfileDir, editJson } from "../../fixtures/support/project.ts";

const templates = {
  base: {
    env: { LEVEL: "info", REGION: "eu" },
    config: { db: { host: "a", port: 1 }, tags: ["x"] },
    files: [{ source: "shared/terms.txt", path: "terms.txt" }],
    build: "make",
    presets: { debug: { default: true, env: { LEVEL: "debug" } }, release: { env: { LEVEL: "warn" } } },
  },
};

function projectWith(toml, files = {}) {
  const project = bareProject({ "orders/ftl.toml": `module = "orders"\ntemplates = ["base"]\n${toml}`, ...files });
  editJson(project.root, ".ftl-project/project.json", { templates });
  return project;
}

const moduleOf = async (project, presets) => (await project.modules(presets))[0];

test("a module overrides its template, and a preset overrides both", async () => {
  const project = projectWith(`build = ["a", "b"]
env = { LEVEL = "error", PORT = 80 }
config = { db = { port = 2 }, tags = ["y"] }
presets.release.config.db.host = "b"`);
  expect(await moduleOf(project, ["release"])).toEqual({
    name: "orders",
    dir: join(project.root, "orders"),
    env: { LEVEL: "warn", REGION: "eu", PORT: "80" },
    config: { db: { host: "b", port: 2 }, tags: ["y"] },
    files: [{ path: "terms.txt", source: join(project.root, "shared/terms.txt") }],
    build: ["a", "b"],
  });
});

test("given presets replace the profile's, which replace the default one", async () => {
  const project = projectWith("");
  const level = async (presets) => (await moduleOf(project, presets)).env.LEVEL;
  expect(await level()).toBe("debug");
  editJson(project.root, `${defaultProfileDir}/profile.json`, { presets: ["release"] });
  expect([await level(), await level(["release", "debug"]), await level([])]).toEqual(["warn", "debug", "info"]);
});

test.each([
  ["replace", { REGION: "us" }],
  ["remove", { LEVEL: "info" }],
])("envMergeMode %s", async (mode, env) => {
  expect((await moduleOf(projectWith(`envMergeMode = "${mode}"\nenv.REGION = "us"`), [])).env).toEqual(env);
});

test.each([
  ["append", '["data", "terms.txt"]', ["orders/terms.txt", "orders/data/a/b.txt"]],
  ["prepend", '["data", "terms.txt"]', ["orders/data/a/b.txt", "shared/terms.txt"]],
  ["replace", '["data"]', ["orders/data/a/b.txt"]],
])("filesMergeMode %s", async (mode, files, sources) => {
  const project = projectWith(`filesMergeMode = "${mode}"\nfiles = ${files}`, { "orders/data/a/b.txt": "" });
  expect((await moduleOf(project)).files.map(({ source }) => relative(project.root, source))).toEqual(sources);
});

test("an agent's table lies between its module and the presets", async () => {
  const project = projectWith('[agents.Cart]\nenv = { LEVEL = "x", REGION = "us" }\npresets.debug.env.OWN = "1"');
  const [{ env, agents }] = await project.resolvedModules();
  expect(env.get("REGION").value).toBe("eu");
  expect(Object.fromEntries(agents.get("Cart").env)).toEqual({
    LEVEL: { value: "debug", from: "preset debug of template base" },
    REGION: { value: "us", from: "agent Cart" },
    OWN: { value: "1", from: "preset debug of agent Cart" },
  });
});

test("an unknown preset is an error with a suggestion", async () => {
  const failure = { message: "unknown preset relase", hint: "did you mean release?" };
  await expect(projectWith("").modules(["relase"])).rejects.toMatchObject(failure);
});

test("modules are found at any depth, but not in hidden folders, packages or other projects", async () => {
  const dirs = ["b", "x/y/a", "b/inner", ".hidden", "node_modules/p", "other/m"];
  const files = dirs.map((dir) => [`${dir}/ftl.toml`, `module = "${dir.split(/[/.]/).at(-1)}"`]);
  const project = bareProject({ ...Object.fromEntries(files), "other/.ftl-project/project.json": "{}" });
  expect((await project.modules()).map(({ name }) => name)).toEqual(["a", "b"]);
});

test.each([
  ['module = "b"\n\n[presets.x]\nenvs = {}', "b/ftl.toml:4: presets.x.envs: unknown key"],
  ['module = "b"\nlanguage = "go"', 'b/ftl.toml:2: language: expected "typescript"'],
  ['module = "b"\ntemplates = ["x"]', "b/ftl.toml:2: templates: .ftl-project/project.json has no template x"],
  ['module = "b"\nfiles = [{ source = "x", path = "../x" }]', "b/ftl.toml:2: files[0].path: expected a relative path"],
  ['module = "../b"', 'b/ftl.toml:1: module: "../b" is not allowed'],
  ['module = "a"', "b/ftl.toml:1: module: a/ftl.toml is also the module a"],
  ['module = "b"\ncallContext.requestHeaders = ["X Y"]', 'b/ftl.toml:2: callContext.requestHeaders[0]: "X Y" is not'],
  ["", "b/ftl.toml:1: module: this key is missing"],
])("an error in ftl.toml names the line and key: %j", async (toml, message) => {
  await expect(bareProject({ "a/ftl.toml": 'module = "a"', "b/ftl.toml": toml }).modules()).rejects.toThrow(message);
});

test("gives the build each agent's whole settings, and the headers of the module and the realm", async () => {
  const project = projectWith(`callContext.requestHeaders = ["X-Tenant"]\nagents.Cart.env.REGION = "us"`);
  editJson(project.root, ".ftl-project/project.json", { callContext: { requestHeaders: ["x-tenant", "X-Id"] } });
  const { agents, callContext } = await moduleOf(project);
  expect(agents.Cart.env).toEqual({ LEVEL: "debug", REGION: "us" });
  expect(callContext).toEqual({ requestHeaders: ["X-Id", "X-Tenant"] });
});

test("the search for modules passes over a link that cannot be followed", async () => {
  const project = projectWith("");
  symlinkSync("loop", join(project.root, "loop"));
  expect(await project.modules()).toMatchObject([{ name: "orders" }]);
});
