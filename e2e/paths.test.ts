import { expect, test } from "bun:test";
import { mkdirSync, readFileSync, renameSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { user } from "../fixtures/support/binary.ts";
import { startServer, useRemote } from "../fixtures/support/cluster.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { startNode } from "../fixtures/support/node.ts";
import { until } from "../fixtures/support/wait.ts";

const asNotepadSaves = (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le");

test("a project saved on Windows, in a path with spaces, accents and links, runs, tests and deploys", async () => {
  const top = tempDir();
  // One accent is composed, and one is as macOS writes it.
  const real = join(top, "Zoë's [100%] #1", "cafe\u0301 (new)");
  const [link, home, tmp] = ["the link", "José Ñ", "temp é"].map((name) => join(top, name));
  for (const dir of [real, home, tmp]) mkdirSync(dir, { recursive: true });
  symlinkSync(real, link);
  const owner = user(link, { home, env: { PWD: link, TMPDIR: tmp } });
  await owner.ok(["init", "--realm", "demo", "--no-git"]);
  await owner.ok(["module", "new", "greet"]);
  const elsewhere = join(top, "módulo 日本");
  renameSync(join(real, "greet"), elsewhere);
  symlinkSync(elsewhere, join(real, "greet"));
  const source = readFileSync(join(link, "greet/hello.ts"), "utf8");
  for (const file of ["greet/hello.ts", "greet/hello.test.ts", "greet/ftl.toml", ".ftl-project/project.json"]) {
    writeFileSync(join(link, file), asNotepadSaves(readFileSync(join(link, file), "utf8")));
  }
  await owner.ok(["test"]);

  const greeting = () => owner.ok(["call", "greet.hello", '{name: "Zoë"}']);
  const dev = await startNode(owner);
  expect(await greeting()).toContain("Hello, Zoë");
  writeFileSync(join(link, "greet/hello.ts"), asNotepadSaves(source.replace("Hello, ", "Grüezi, ")));
  await until(async () => (await greeting()).includes("Grüezi"), dev.log);
  await dev.stop();

  const server = await startServer({ args: ["--data-dir", join(home, "données #1")] });
  await useRemote(owner, server);
  await owner.ok(["deploy"]);
  expect(await greeting()).toContain("Grüezi, Zoë");
});
