import { expect, test } from "bun:test";
import { existsSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { repoRoot } from "../fixtures/support/binary.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { moduleFiles } from "../fixtures/support/node.ts";
import { Builder } from "../internal/build/builder.ts";
import { initProject } from "../internal/project/init.ts";
import { findProject } from "../internal/project/project.ts";
import { formatDiagnostic } from "../schema/diagnostic.ts";

const pages = ["README.md", ...new Bun.Glob("docs/*.md").scanSync(repoRoot)].sort();
const textOf = (page) => readFileSync(join(repoRoot, page), "utf8");
const samplesOf = (page) => [...textOf(page).matchAll(/^```ts\n([\s\S]*?)^```/gm)].map(([, code]) => code);

// A sample's first line is its path, and the samples of one page make one project.
test.each(pages.filter((page) => samplesOf(page).length > 0))("the samples in %s build", async (page) => {
  const files = Object.fromEntries(samplesOf(page).map((code) => [/^\/\/ (\S+\.ts)\n/.exec(code)?.[1], code]));
  expect(Object.keys(files).filter((path) => path.endsWith(".ts"))).toHaveLength(samplesOf(page).length);
  const root = tempDir();
  initProject(root, { realm: "docs" });
  writeFiles(root, { ...moduleFiles(Object.keys(files)), ...files });
  const result = await new Builder({ root, realm: "docs" }).build(
    await findProject(root, { env: { HOME: root } }).modules(),
  );
  expect(result.diagnostics.map(formatDiagnostic)).toEqual([]);
  expect(result.modules).not.toBeEmpty();
});

test("every link leads to a file and a heading", () => {
  const anchorsOf = (page) =>
    [...textOf(page).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const broken = pages.flatMap((page) =>
    [...textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g)].flatMap(([link, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      return existsSync(join(repoRoot, target)) && (!anchor || anchorsOf(target).includes(anchor))
        ? []
        : `${page} ${link}`;
    }),
  );
  expect(broken).toEqual([]);
});

test("the README lists every page", () => {
  expect(pages.slice(1).filter((page) => !textOf("README.md").includes(`(${page})`))).toEqual([]);
});
