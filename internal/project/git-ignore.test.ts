import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { user } from "../../fixtures/support/binary.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { git } from "../../fixtures/support/git.ts";
import { bareProject } from "../../fixtures/support/project.ts";
import { keepOutOfGit } from "./git-ignore.ts";

test("git takes the public half of a new signing key, and not the private one", async () => {
  const dir = tempDir({ ".gitignore": "old.key" });
  git(dir, "init", "-q");
  await Promise.all(["c[i]", "keys/ci", "old"].map((name) => user(dir).ok(["integrity", "keygen", name])));
  git(dir, "add", "-A");
  expect(git(dir, "ls-files", "*.key", "*.pub").trim().split("\n")).toEqual(["c[i].pub", "keys/ci.pub", "old.pub"]);
  expect(readFileSync(join(dir, ".gitignore"), "utf8")).toBe("old.key\n/c\\[i].key\n");
});

test("a project that is no repository yet gets the line too, and any other folder gets nothing", () => {
  const [{ root }, elsewhere] = [bareProject(), tempDir()];
  expect(readFileSync(keepOutOfGit(join(root, "ci.key")), "utf8")).toEndWith("/ci.key\n");
  expect([keepOutOfGit(join(elsewhere, "ci.key")), readdirSync(elsewhere)]).toEqual([undefined, []]);
});
