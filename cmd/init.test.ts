import { expect, test } from "bun:test";
import { existsSync, readdirSync, readFileSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { afterTest } from "../fixtures/support/cleanup.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { git } from "../fixtures/support/git.ts";
import { bareProjectUser } from "../fixtures/support/project.ts";

const read = (...path) => readFileSync(join(...path), "utf8");
const projectOf = (root) => JSON.parse(read(root, ".ftl-project/project.json"));

test("init makes a repository that ignores generated files, and a module goes under the first root", async () => {
  const owner = user(tempDir());
  const { stderr } = await owner.run(["init", "Café shop", "--module-roots", "src,jobs"]);
  expect(stderr).toContain('cd "Café shop"\n  ftl module new hello\n  ftl dev');
  const root = join(owner.cwd, "Café shop");
  await owner.ok(["module", "new", "orders"], { cwd: join(root, ".ftl-project") });
  expect(projectOf(root)).toMatchObject({
    realm: "Cafe_shop",
    moduleRoots: ["src", "jobs"],
    defaultProfile: "default",
    publicSchema: "ftl-realm.textproto",
  });
  expect(read(root, "src/orders/ftl.toml")).toBe('module = "orders"\nlanguage = "typescript"\n');
  const untracked = git(root, "status", "--short").trim().split("\n");
  expect(untracked).toEqual([
    "?? .ftl-project/",
    "?? .gitignore",
    "?? ftl-realm.textproto",
    "?? src/",
    "?? tsconfig.json",
  ]);
  expect((await owner.run(["init", root])).stderr).toContain("is already an FTL project");
});

test("init works without git, and keeps the user's files over a template's", async () => {
  const template = tempDir({
    "a.txt": "theirs",
    "b/_gitignore": "x",
    ".ftl-project/project.json": '{"realm": "theirs", "publicSchema": "api.txtpb", "templates": {"base": {}}}',
  });
  symlinkSync(join(template, "a.txt"), join(template, "link"));
  const owner = user(tempDir({ "a.txt": "mine", "tsconfig.json": "{}", ".gitignore": "dist" }), {
    env: { PATH: "/none" },
  });
  const { stderr, code } = await owner.run(["init", "--realm", "mine", "--template", template]);
  expect([code, stderr]).toEqual([0, expect.stringMatching(/tsconfig.json was kept.*a.txt was kept/s)]);
  const files = ["a.txt", "tsconfig.json", ".gitignore", "b/.gitignore"].map((path) => read(owner.cwd, path));
  expect(files).toEqual(["mine", "{}", "dist\n.ftl/\n", "x"]);
  expect(existsSync(join(owner.cwd, "link"))).toBe(false);
  expect(projectOf(owner.cwd)).toMatchObject({ realm: "mine", publicSchema: "api.txtpb", templates: { base: {} } });
});

test("init fetches a template, and writes nothing when it cannot", async () => {
  const archive = await new Bun.Archive({ "top/cart/ftl.toml": 'module = "cart"' }, { compress: "gzip" }).bytes();
  const server = Bun.serve({
    hostname: "127.0.0.1",
    port: 0,
    fetch: ({ url }) => (url.endsWith("/cart.tar.gz") ? new Response(archive) : new Response("", { status: 404 })),
  });
  afterTest(() => server.stop(true));
  const owner = user(tempDir());
  const missing = await owner.run(["init", "--template", `${server.url}none.tar.gz`]);
  expect(missing.stderr).toMatch(/cannot be fetched.*404/s);
  expect((await owner.run(["init", "--template", "nonsense"])).stderr).toContain("there is no template nonsense");
  expect((await owner.run(["init", "--realm", "a/b"])).stderr).toContain("cannot name a realm");
  expect(readdirSync(owner.cwd)).toEqual([]);
  await owner.ok(["init", "--no-git", "--template", `${server.url}cart.tar.gz`]);
  expect(read(owner.cwd, "cart/ftl.toml")).toBe('module = "cart"');
});

test("init converts ftl-project.toml, and says what it left out", async () => {
  const toml = `name = "old"
module-dirs = ["backend"]
hermit = true
[realms.egress.bank]
git-repo = "https://git.test/bank.git"
git-branch = "main"
git-commit = "abc123"
[external-realms.post]
git-repo = "../post"`;
  const owner = user(tempDir({ "ftl-project.toml": Buffer.from(`\ufeff${toml.replaceAll("\n", "\r\n")}`, "utf16le") }));
  expect((await owner.run(["module", "new", "a"])).stderr).toContain("to convert its ftl-project.toml");
  expect((await owner.run(["init", "--no-git"])).stderr).toContain("hermit was not converted");
  expect(projectOf(owner.cwd)).toMatchObject({ realm: "old", moduleRoots: ["backend"] });
  const pin = (name) => JSON.parse(read(owner.cwd, `.ftl-project/realms/${name}.json`)).git;
  expect(pin("bank")).toEqual({ repo: "https://git.test/bank.git", branch: "main", commit: "abc123" });
  expect(pin("post")).toEqual({ repo: "../post" });
});

test.each([
  ["../out", "cannot name a module"],
  ["builtin", "cannot name a module"],
  ["cart", "the module cart already exists (x/ftl.toml)"],
  ["docs", "docs already exists"],
])("module new refuses %s", async (name, message) => {
  const owner = bareProjectUser({ "x/ftl.toml": 'module = "cart"', "docs/a.md": "" });
  expect(await owner.run(["module", "new", name])).toMatchObject({ code: 1, stderr: expect.stringContaining(message) });
});

test("module get shows each value with its layer", async () => {
  const toml = 'module = "cart"\nconfig.db = { host = "a", port = 1 }\npresets.fast.config.db.port = 2';
  const shown = await bareProjectUser({ "cart/ftl.toml": toml }).ok(["module", "get", "cart", "-P", "fast"]);
  expect(shown).toMatch(/db.host +a +module\nconfig +db.port +2 +preset fast of module/);
});
