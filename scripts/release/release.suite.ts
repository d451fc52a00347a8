// Takes minutes and uses npm's registry, so it runs only by name: `npm run test:release`.
import { describe, expect, setDefaultTimeout, test } from "bun:test";
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { $ } from "bun";
import { repoRoot } from "../../fixtures/support/binary.ts";
import { tempDir } from "../../fixtures/support/files.ts";
import { commitAll, git } from "../../fixtures/support/git.ts";
import { version } from "../../package.json";

setDefaultTimeout(600_000);

/** `npm run` puts the checkout's tools on the path and its settings in the environment. A user has neither. */
const env = {
  ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !name.startsWith("npm_"))),
  PATH: process.env.PATH.split(":")
    .filter((dir) => !dir.includes("node_modules"))
    .join(":"),
};

/**
 * Building the shop needs the templates, the checker and all the embedded types. Conduit's tests need the test harness,
 * PGlite and its empty database.
 */
async function expectWorking(ftl, project = tempDir()) {
  const runIn = (dir, args) => $`${ftl} ${args}`.cwd(dir).env({ PATH: env.PATH, HOME: tempDir() }).quiet();
  const run = (...args) => runIn(project, args).text();
  expect(await run("--version")).toBe(`ftl ${version}\n`);
  await run("init", "--template", "shop", "--realm", "shop");
  await run("build");
  expect(readdirSync(join(project, ".ftl/build"))).toContain("orders");

  const conduit = tempDir();
  await runIn(conduit, ["init", "--template", "conduit", "--realm", "conduit"]);
  expect((await runIn(conduit, ["test"])).stderr.toString()).toMatch(/ [1-9]\d* pass\n 0 fail/);
}

test("a release holds an executable for each platform, and this machine's works", async () => {
  const out = tempDir();
  await $`${process.execPath} build.ts --release --out ${out} --base-url https://example.com/v1`.cwd(repoRoot).quiet();
  expect((await $`shasum -a 256 -c checksums.txt`.cwd(out).text()).match(/: OK$/gm)).toHaveLength(4);
  expect(await $`ruby -c ftl.rb`.cwd(out).text()).toBe("Syntax OK\n");
  const kinds = {
    "linux-amd64": /ELF 64-bit.*x86-64/,
    "linux-arm64": /ELF 64-bit.*aarch64/,
    "darwin-amd64": /Mach-O 64-bit.*x86_64/,
    "darwin-arm64": /Mach-O 64-bit.*arm64/,
  };
  for (const [platform, kind] of Object.entries(kinds)) {
    const dir = tempDir();
    await $`tar -xzf ${out}/ftl-${version}.${platform}.tar.gz -C ${dir}`;
    expect(await $`file ftl`.cwd(dir).text()).toMatch(kind);
    if (platform === `${process.platform}-${process.arch.replace("x64", "amd64")}`) await expectWorking(`${dir}/ftl`);
  }
});

const sources = {
  async tarball() {
    const dir = tempDir();
    return join(dir, (await $`npm pack --loglevel=error --pack-destination ${dir}`.cwd(repoRoot).text()).trim());
  },
  async "git URL"() {
    const dir = tempDir();
    for (const file of git(repoRoot, "ls-files", "-z").split("\0").filter(Boolean)) {
      cpSync(join(repoRoot, file), join(dir, file));
    }
    git(dir, "init", "-q");
    commitAll(dir);
    return `git+file://${dir}`;
  },
};

describe.each(Object.keys(sources))("npm installs a working ftl from a %s", (kind) => {
  test("globally", async () => {
    const prefix = tempDir();
    // Without --install-links, npm links its own temporary clone into the global folder, and then deletes the clone.
    const flags = ["--global", "--prefix", prefix, ...(kind === "git URL" ? ["--install-links"] : [])];
    await $`npm install ${flags} ${await sources[kind]()}`.cwd(prefix).env(env).quiet();
    await expectWorking(join(prefix, "bin/ftl"));
    // Here, because removing all the installs at the end can outlast a hook's time.
    await $`rm -rf ${prefix}`;
  });

  test("into a project, without install scripts", async () => {
    const project = tempDir({ "package.json": "{}" });
    await $`npm install --save-dev --ignore-scripts ${await sources[kind]()}`.cwd(project).env(env).quiet();
    await expectWorking(join(project, "node_modules/.bin/ftl"), project);
    await $`rm -rf ${project}`;
  });
});
