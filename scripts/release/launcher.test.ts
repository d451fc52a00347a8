import { expect, test } from "bun:test";
import { cpSync, mkdirSync, readFileSync, symlinkSync, utimesSync } from "node:fs";
import { join } from "node:path";
import { tempDir } from "../../fixtures/support/files.ts";

const program = `#!/bin/sh
[ "$1" = wait ] && echo waiting && exec sleep 60
printf '%s|' "$@"; cat; exit 7
`;

/** A package laid out as npm does it, with Bun hoisted, whose build writes a stand-in for the binary. */
function installed({ withBun = true } = {}) {
  const modules = join(tempDir(), "my app/node_modules");
  const root = join(modules, "ftl");
  const source = tempDir({
    "package.json": JSON.stringify({ devDependencies: { bun: Bun.version } }, null, 2),
    "build.ts": `import { appendFileSync, chmodSync } from "node:fs";
      console.log("noise");
      appendFileSync("builds", "x");
      await Bun.write(process.argv[3], ${JSON.stringify(program)});
      chmodSync(process.argv[3], 0o755);`,
  });
  cpSync(source, root, { recursive: true });
  cpSync(join(import.meta.dir, "launcher.sh"), join(root, "scripts/release/launcher.sh"));
  for (const dir of [".bin", "@oven/bun-any/bin"]) mkdirSync(join(modules, dir), { recursive: true });
  symlinkSync("../ftl/scripts/release/launcher.sh", join(modules, ".bin/ftl"));
  if (withBun) symlinkSync(process.execPath, join(modules, "@oven/bun-any/bin/bun"));
  const start = (...args) =>
    Bun.spawn([join(modules, ".bin/ftl"), ...args], { cwd: "/", stdin: new Blob(["input"]), stderr: "pipe" });
  return { root, start, builds: () => readFileSync(join(root, "builds"), "utf8").length };
}

test("builds once for each install, and passes on arguments, input, output and the exit code", async () => {
  const { root, start, builds } = installed();
  for (const _ of [1, 2]) {
    const child = start("two words", "");
    expect([await child.stdout.text(), await child.exited, builds()]).toEqual(["two words||input", 7, 1]);
  }
  utimesSync(join(root, "dist/ftl"), 1, 1);
  await start().exited;
  expect(builds()).toBe(2);
});

test("lets a signal reach the binary", async () => {
  const child = installed().start("wait");
  await child.stdout.getReader().read();
  child.kill("SIGTERM");
  // Its output ends only when no process is left that holds it.
  await child.stderr.text();
  await child.exited;
  expect(child.signalCode).toBe("SIGTERM");
});

test("says so when npm installed no Bun", async () => {
  const child = installed({ withBun: false }).start();
  expect(await child.stderr.text()).toContain(`Bun ${Bun.version}, which npm did not install`);
  expect(await child.exited).toBe(1);
});
