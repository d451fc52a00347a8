import { expect, test } from "bun:test";
import { user } from "../fixtures/support/binary.ts";
import { diary } from "../fixtures/support/diary.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { freshDatabase } from "../fixtures/support/postgres.ts";
import { warmBuilds } from "../fixtures/support/warm-build.ts";

test("a running SQLite node's code and waiting work go on in PostgreSQL, with no project", async () => {
  const notes = diary();
  const source = `import { note } from "../lib/diary";
//ftl:verb
export async function remind(text: string): Promise<void> { note("reminded", text); }`;
  const owner = await newProject({ ...notes.files, "app/app.ts": source });
  await warmBuilds(owner)();
  const node = await startNode(owner, { args: ["serve"] });
  await owner.ok(["deploy", "--no-build"]);
  const tomorrow = new Date(Date.now() + 86_400_000).toISOString();
  const { id } = await owner.json(["call", "app.remind", "'milk'", "--async", "--at", tomorrow]);
  const [waiting] = await owner.json(["async", "list"]);
  expect(Date.parse(waiting.dueAt) / 1000).toBeCloseTo(Date.parse(tomorrow) / 1000, -2);
  const { tables } = await owner.json(["backup", "live.backup"]);
  expect(tables).toMatchObject({ deployments: 1, mailboxes: 1, messages: 1 });
  expect((await owner.run(["backup", "live.backup"])).stderr).toContain("Replace live.backup?");
  expect((await owner.run(["backup", "app"])).stderr).toContain("app is a folder");
  await node.kill();
  expect((await owner.run(["backup", "none.backup"])).stderr).toContain("no node answers");
  expect((await owner.json(["backup", "stopped.backup", "--data-dir", ".ftl/data"])).tables).toMatchObject({
    messages: 1,
  });

  const env = { FTL_DATABASE: await freshDatabase() };
  const restored = await owner.run(["restore", "live.backup"], { env });
  expect([restored.code, restored.stderr]).toEqual([0, expect.stringContaining("lacks the cluster key")]);
  const operator = user(tempDir());
  const { endpoint } = await startNode(operator, { args: ["serve"], env });
  await operator.ok(["async", "retry", id, "--endpoint", endpoint]);
  expect(await notes.wait("reminded")).toEqual(["milk"]);
  expect((await operator.json(["backup", "again.backup", "--endpoint", endpoint])).tables).toMatchObject({
    deployments: 1,
  });
});
