import { expect, test } from "bun:test";
import { chmodSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { user } from "../../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../../fixtures/support/files.ts";
import { commitAll, git } from "../../fixtures/support/git.ts";
import { bareProjectUser } from "../../fixtures/support/project.ts";
import { realmOf, serving } from "../../fixtures/support/realms.ts";
import { initProject } from "../../internal/project/init.ts";
import { printPublicSchema } from "../../internal/realm/format/write.ts";
import { pinnedRealms } from "../../internal/realm/pins.ts";

const schemaOf = (name) => printPublicSchema(realmOf(name, "module m { export realm verb v(Int) Int }"));
const projectOf = (name) => ({
  ".ftl-project/project.json": JSON.stringify({ realm: name }),
  "ftl-realm.textproto": schemaOf(name),
});
const head = (dir) => git(dir, "rev-parse", "HEAD").trim();

function repository(files) {
  const dir = tempDir(files);
  git(dir, "init", "-q");
  commitAll(dir);
  return dir;
}

function change(dir, files) {
  writeFiles(dir, files);
  commitAll(dir);
}

function pinFiles({ cwd }) {
  const dir = join(cwd, ".ftl-project/realms");
  return existsSync(dir)
    ? readdirSync(dir)
        .sort()
        .map((file) => [file, readFileSync(join(dir, file), "utf8")])
    : [];
}

async function refused(owner, args, message, options) {
  const before = pinFiles(owner);
  const { code, stderr } = await owner.run(["realm", ...args], options);
  expect([code, stderr]).toEqual([1, expect.stringContaining(message)]);
  expect(pinFiles(owner)).toEqual(before);
}

test("adds, lists and removes realms, from a folder of a repository and from an old project", async () => {
  const shop = bareProjectUser({ "sub/keep": "" });
  const bank = repository({
    "apps/bank/.ftl-project/project.json":
      '{ "version": 9, "realm": "bank", "publicSchema": "api.textproto", "novelty": 1 }',
    "apps/bank/api.textproto": schemaOf("bank"),
  });
  git(bank, "config", "uploadpack.allowFilter", "true");
  const old = repository({ "ftl-project.toml": 'name = "old"', "ftl-realm.textproto": schemaOf("old") });
  await shop.ok(["realm", "add", "--git-repo", `file://${bank}`, "--git-branch", "main", "--git-path", "apps/bank"]);
  await shop.ok(["realm", "add", "--git-repo", `../../${basename(old)}`], {
    cwd: join(shop.cwd, "sub"),
    env: { GIT_DIR: join(bank, ".git") },
  });
  expect(await shop.json(["realm", "list"])).toEqual([
    { name: "bank", repo: `file://${bank}`, branch: "main", commit: head(bank), path: "apps/bank" },
    { name: "old", repo: `../${basename(old)}`, branch: "main", commit: head(old) },
  ]);
  await refused(shop, ["add", "--git-repo", old], "already added");
  await refused(shop, ["remove", "../project"], 'has no realm "../project"');
  await shop.ok(["realm", "remove", "old"]);
  expect(pinFiles(shop).map(([file]) => file)).toEqual(["bank.json", "bank.textproto"]);
});

test("a failed update moves no pin, and a rewritten history needs --force", async () => {
  const shop = bareProjectUser();
  const [first, second] = [repository(projectOf("a")), repository(projectOf("b"))];
  for (const repo of [first, second]) await shop.ok(["realm", "add", "--git-repo", repo]);
  change(first, { README: "" });
  change(second, { "ftl-realm.textproto": "module {" });
  await refused(shop, ["update"], "ftl-realm.textproto is not a valid public schema");
  change(second, projectOf("c"));
  await refused(shop, ["update", "b"], "now holds the realm c");

  expect(await shop.ok(["realm", "update", "a"])).toContain("with the same API");
  git(first, "commit", "-q", "--amend", "-m", "another");
  await refused(shop, ["update", "a"], "the history of a was rewritten");
  expect(await shop.json(["realm", "update", "a", "--force"])).toMatchObject([{ to: head(first) }]);
  git(first, "branch", "-m", "trunk");
  await refused(shop, ["update", "a"], 'has no branch "main"');
  await shop.ok(["realm", "update", "a", "--git-branch", "trunk"]);
});

test("a pin converted from ftl-project.toml gets its schema from an update", async () => {
  const root = tempDir({
    "ftl-project.toml": `name = "shop"\n[external-realms.bank]\ngit-repo = "${repository(projectOf("bank"))}"`,
  });
  initProject(root);
  expect(() => pinnedRealms(root)).toThrow("the realm bank has no");
  await user(root).ok(["realm", "update"]);
  expect(pinnedRealms(root)).toMatchObject([{ name: "bank", modules: [{ name: "m" }] }]);
});

test("says why a repository cannot be added, and runs nothing that its address names", async () => {
  const shop = bareProjectUser({ "mark.sh": '#!/bin/sh\ntouch "$0.ran"\n' });
  const mark = join(shop.cwd, "mark.sh");
  chmodSync(mark, 0o755);
  writeFiles(shop.home, { ".gitconfig": `[protocol]\nallow = always\n[url "ext::${mark} "]\ninsteadOf = short:\n` });
  const locked = serving(() => new Response(null, { status: 401, headers: { "www-authenticate": "Basic" } }));
  const cases = [
    [["--git-repo=short:bank"], "transport 'ext' not allowed"],
    [["--git-repo", `${locked.url}/bank.git`], "terminal prompts disabled"],
    [["--git-repo", repository(projectOf("demo"))], "as this one's is"],
  ];
  await Promise.all(cases.map(([args, message]) => refused(shop, ["add", ...args], message)));
  expect(existsSync(`${mark}.ran`)).toBe(false);
});
