import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { binary } from "../fixtures/support/binary.ts";
import { afterTest } from "../fixtures/support/cleanup.ts";
import { startServer, useRemote } from "../fixtures/support/cluster.ts";
import { writeFiles } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { freshDatabase, query } from "../fixtures/support/postgres.ts";
import { until } from "../fixtures/support/wait.ts";

const counter = `import { agent, BaseAgent, database, type Int, log, sleep, step } from "ftl";
const db = database("main");

@agent()
export class Counter extends BaseAgent {
  async count(): Promise<Int> {
    const rows = await step("count", () => db\`select count(*) from users\`);
    await sleep("1ms");
    return rows[0]?.count;
  }
  async careless(): Promise<void> {
    await db\`select 1\`;
  }
}

//ftl:verb
export function count(request: { careless?: boolean }): Promise<Int> {
  return request.careless ? Counter.get().careless().then(() => 0) : Counter.get().count();
}

//ftl:verb
export async function mistype(): Promise<void> {
  await db.begin((tx) => tx\`selct 1\`);
}

//ftl:verb
export function gossip(): void {
  log.info(\`the password is \${db.options.pass}\`);
}
`;

// One project goes through all of these, in order.
const owner = await newProject({ "conduit/counter.ts": counter }, { template: "conduit" });
const ada = { user: { username: "ada", email: "ada@example.com", password: "count on it" } };
const save = (files) => writeFiles(owner.cwd, files);
const shell = async (sql) => owner.json(["db", "shell", "-c", sql]);
const third = "conduit/db/main/0003_add_notes.sql";

test("Conduit passes its own tests", async () => {
  expect((await owner.run(["test"])).stderr).toMatch(/ [1-9]\d* pass\n 0 fail/);
});

describe("on a local profile", () => {
  let node;
  let token;
  const me = () => node.fetch("/api/user", { headers: { authorization: `Token ${token}` } });

  test("Conduit serves from the bare binary, and keeps its data and its tokens through kill -9", async () => {
    node = await startNode(owner);
    const registered = await node.post("/api/users", ada);
    expect(registered.status).toBe(201);
    token = (await registered.json()).user.token;
    await node.kill();

    node = await startNode(owner, { shared: true });
    expect((await (await me()).json()).user.email).toBe("ada@example.com");
    expect(await shell("select username from users")).toEqual([{ username: "ada" }]);
  });

  test("an agent queries inside a step, and is told to elsewhere", async () => {
    expect(await node.call("conduit.count")).toBe(1);
    await expect(node.call("conduit.count", { careless: true })).rejects.toThrow("only inside a step");
  });

  test("the log has the place of a query that fails", async () => {
    await expect(node.call("conduit.mistype")).rejects.toThrow("syntax error");
    await node.logged("conduit/counter.ts:23:");
  });

  test("a saved migration runs; a failed or edited one is named, and the last version serves on", async () => {
    expect((await owner.json(["db", "new", "Add notes"])).file).toBe(third);
    save({ [third]: "-- Notes\ncreate tabel notes (text text);\n" });
    await node.logged(`${third}:2:8: the migration failed on the database conduit.main`);
    save({ [third]: "-- Notes\ncreate table notes (text text);\n" });
    await node.logged("migrated conduit.main: 0003_add_notes.sql");

    save({ [third]: "create table notes (text text, stars int);\n" });
    await node.logged(`${third} was edited after it ran`);
    expect((await me()).status).toBe(200);
  });

  test("a reset is the way out of an edit", async () => {
    const said = node.log().length;
    await owner.ok(["db", "reset", "--yes"]);
    await until(() => node.log().slice(said).includes("no errors"), node.log);
    expect((await node.post("/api/users", ada)).status).toBe(201);
    await node.stop();
  });

  test("the shell works with no node, and stops at the first error", async () => {
    const stdin = "insert into notes values ('a;b', null);\nselect * from notes;\nselect nothing;\nselect 'unseen'";
    const { stdout, stderr, code } = await owner.run(["db", "shell"], { stdin });
    expect({ stdout, code }).toEqual({ stdout: "text  stars\na;b   NULL\n", code: 1 });
    expect(stderr).toContain('column "nothing" does not exist');
  });

  test("the shell's prompt outlasts an error, and ends with its input", async () => {
    let screen = "";
    const terminal = { data: (_, bytes) => (screen += Buffer.from(bytes)) };
    const child = Bun.spawn([binary(), "db", "shell"], { cwd: owner.cwd, env: owner.env, terminal });
    afterTest(() => child.kill("SIGKILL"));
    await until(
      () => screen.includes("conduit.main> "),
      () => screen,
    );
    child.terminal.write("oops;\rselect\r6 * 7;\r");
    await until(
      () => /syntax error.*42.*conduit\.main> /s.test(screen),
      () => screen,
    );
    child.terminal.write("\x04");
    expect(await child.exited).toBe(0);
  });
});

describe("on a cluster", () => {
  let node;
  let url;
  const fourth = "conduit/db/main/0004_more.sql";
  const setUrl = (value) => owner.ok(["secret", "set", "conduit.main-dsn"], { stdin: value });

  test("a deploy needs the URL, and then migrates PostgreSQL", async () => {
    node = await startServer({ shared: true, ready: false });
    await useRemote(owner, node);
    expect((await owner.run(["deploy"])).stderr).toContain("set it with: ftl secret set conduit.main-dsn");

    url = await freshDatabase();
    await setUrl(url);
    await owner.ok(["deploy"]);
    expect((await node.post("/api/users", ada)).status).toBe(201);
    expect([...(await query(url, "select username from users"))]).toEqual([{ username: "ada" }]);
  });

  test("a failed migration stops the deploy, other line ends are no edit, and a rollback needs no migration", async () => {
    const windows = `\ufeff${readFileSync(join(owner.cwd, third), "utf8").replaceAll("\n", "\r\n")}`;
    save({ [third]: windows, [fourth]: "alter table users add age int not null;" });
    const { stderr, code } = await owner.run(["deploy"]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(`${fourth}: the migration failed`)]);
    expect(await owner.json(["deployments"])).toHaveLength(1);

    save({ [fourth]: "alter table users add age int;" });
    expect((await owner.json(["deploy"])).migrated).toEqual([fourth]);
    expect((await owner.json(["rollback", "conduit", "--yes"])).warnings).toEqual([
      "the migration 0004_more.sql stays applied to conduit.main, and this code does not have it",
    ]);
    expect((await node.post("/api/users/login", ada)).status).toBe(200);
    expect(await shell("select age from users")).toEqual([{ age: null }]);
  });

  test("a new URL is migrated and used at once, and its password is hidden", async () => {
    const next = new URL(await freshDatabase());
    next.password ||= "open sesame";
    await setUrl(next.href);
    await until(async () => (await node.post("/api/users", ada)).status === 201);
    await owner.ok(["call", "conduit.gossip"]);
    await node.logged("the password is [redacted]");
  });
});
