import { describe, expect, test } from "bun:test";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { binary } from "../fixtures/support/binary.ts";
import { afterTest } from "../fixtures/support/cleanup.ts";
import { startServer, useRemote } from "../fixtures/support/cluster.ts";
import { tempDir, writeFiles } from "../fixtures/support/files.ts";
import { newProject, startNode } from "../fixtures/support/node.ts";
import { freshDatabase, query } from "../fixtures/support/postgres.ts";
import { until } from "../fixtures/support/wait.ts";
import { warmBuilds } from "../fixtures/support/warm-build.ts";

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

//ftl:ingress POST /users
export async function join({ username }: { username: string }): Promise<void> {
  await db\`insert into users values (\${username})\`;
}

//ftl:verb
export async function find({ username }: { username: string }): Promise<{ username: string }> {
  const [user] = await db<[{ username: string }]>\`select * from users where username = \${username}\`;
  return user;
}
`;

// One project goes through all of these, in order.
const owner = await newProject({
  "club/counter.ts": counter,
  "club/db/main/0002_users.sql": "create table users (username text primary key);",
});
const ada = { username: "ada" };
const save = (files) => writeFiles(owner.cwd, files);
const shell = async (sql) => owner.json(["db", "shell", "-c", sql]);
const third = "club/db/main/0003_add_notes.sql";

describe("on a local profile", () => {
  let node;
  const backup = join(tempDir(), "club.backup");

  test("a module's database is made and migrated, and the shell reaches it through the node", async () => {
    node = await startNode(owner, { shared: true });
    expect((await node.post("/users", ada)).status).toBe(204);
    expect(await shell("select username from users")).toEqual([ada]);
  });

  test("an agent queries inside a step, and is told to elsewhere", async () => {
    expect(await node.call("club.count")).toBe(1);
    await expect(node.call("club.count", { careless: true })).rejects.toThrow("only inside a step");
  });

  test("the log has the place of a query that fails", async () => {
    await expect(node.call("club.mistype")).rejects.toThrow("syntax error");
    await node.logged("club/counter.ts:23:");
  });

  test("the log has the place of a query whose row was missing", async () => {
    await expect(node.call("club.find", { username: "eve" })).rejects.toThrow("after a query returned no rows");
    await node.logged("club/counter.ts:38:");
  });

  test("a saved migration runs; a failed or edited one is named, and the last version serves on", async () => {
    expect((await owner.json(["db", "new", "Add notes"])).file).toBe(third);
    save({ [third]: "-- Notes\ncreate tabel notes (text text);\n" });
    await node.logged(`${third}:2:8: the migration failed on the database club.main`);
    save({ [third]: "-- Notes\ncreate table notes (text text);\n" });
    await node.logged("migrated club.main: 0003_add_notes.sql");

    save({ [third]: "create table notes (text text, stars int);\n" });
    await node.logged(`${third} was edited after it ran`);
    expect(await node.call("club.find", ada)).toEqual(ada);
  });

  test("the shell's prompt outlasts an error, and ends with its input", async () => {
    let screen = "";
    const terminal = { data: (_, bytes) => (screen += Buffer.from(bytes)) };
    const child = Bun.spawn([binary(), "db", "shell"], { cwd: owner.cwd, env: owner.env, terminal });
    afterTest(() => child.kill("SIGKILL"));
    await until(
      () => screen.includes("club.main> "),
      () => screen,
    );
    child.terminal.write("oops;\rselect\r6 * 7;\r");
    await until(
      () => /syntax error.*42.*club\.main> /s.test(screen),
      () => screen,
    );
    child.terminal.write("\x04");
    expect(await child.exited).toBe(0);
  });

  test("a backup through the node holds the database", async () => {
    expect((await owner.json(["backup", backup])).databases).toEqual(["club.main"]);
    const { stderr } = await owner.run(["restore", backup, "--database", await freshDatabase()]);
    expect(stderr).toContain("the local database club.main was left out");
  });

  test("a reset is the way out of an edit", async () => {
    const said = node.log().length;
    await owner.ok(["db", "reset", "--yes"]);
    await until(() => node.log().slice(said).includes("no errors"), node.log);
    expect((await node.post("/users", ada)).status).toBe(204);
  });

  test("a renamed module is told where its data is", async () => {
    const rename = (name) => save({ "club/ftl.toml": `module = "${name}"\nlanguage = "typescript"\n` });
    afterTest(() => rename("club"));
    rename("guild");
    await node.logged(
      "guild.main starts empty, and the data of club, which is not running, is still in .ftl/data/databases/club.main",
    );
    await node.stop();
  });

  test("the shell works on a restored database with no node, and stops at the first error", async () => {
    const dataDir = tempDir();
    await owner.ok(["restore", backup, "--data-dir", dataDir]);
    const stdin =
      "insert into notes values ('a;b'), (null);\nselect * from notes, users;\nselect nothing;\nselect 'unseen'";
    const { stdout, stderr, code } = await owner.run(["db", "shell", "--data-dir", dataDir], {
      stdin: Buffer.from(`\ufeff${stdin.replaceAll("\n", "\r\n")}`, "utf16le"),
    });
    expect({ stdout, code }).toEqual({ stdout: "text  username\na;b   ada\nNULL  ada\n", code: 1 });
    expect(stderr).toContain('column "nothing" does not exist');
    const latin1 = Buffer.from("select 'é'", "latin1");
    expect((await owner.run(["db", "shell"], { stdin: latin1 })).stderr).toContain("stdin:1: this line is not UTF-8");
  });
});

describe("on a cluster", () => {
  let node;
  let url;
  const build = warmBuilds(owner);
  const fourth = "club/db/main/0004_more.sql";
  const setUrl = (value) => owner.ok(["secret", "set", "club.main-dsn"], { stdin: value });

  test("a deploy needs the URL, and then migrates PostgreSQL", async () => {
    node = await startServer({ shared: true, ready: false });
    await useRemote(owner, node);
    expect((await owner.run(["deploy"])).stderr).toContain("set it with: ftl secret set club.main-dsn");

    url = await freshDatabase();
    await setUrl(url);
    await owner.ok(["deploy"]);
    expect((await node.post("/users", ada)).status).toBe(204);
    expect(await shell("select username from users")).toEqual([ada]);
  });

  test("a failed migration stops the deploy, other line ends are no edit, and a rollback needs no migration", async () => {
    const windows = `\ufeff${readFileSync(join(owner.cwd, third), "utf8").replaceAll("\n", "\r\n")}`;
    await build({ [third]: windows, [fourth]: "alter table users add age int not null;" });
    const { stderr, code } = await owner.run(["deploy", "--no-build"]);
    expect([code, stderr]).toEqual([1, expect.stringContaining(`${fourth}: the migration failed`)]);
    expect(await owner.json(["deployments"])).toHaveLength(1);

    await build({ [fourth]: "alter table users add age int;" });
    expect((await owner.json(["deploy", "--no-build"])).migrated).toEqual([fourth]);
    expect((await owner.json(["rollback", "club", "--yes"])).warnings).toEqual([
      "the migration 0004_more.sql stays applied to club.main, and this code does not have it",
    ]);
    expect(await owner.json(["call", "club.find", JSON.stringify(ada)])).toEqual(ada);
    expect([...(await query(url, "select age from users"))]).toEqual([{ age: null }]);
  });

  test("a new URL is migrated and used at once, and its password is hidden", async () => {
    const next = new URL(await freshDatabase());
    next.password ||= "open sesame";
    await setUrl(next.href);
    await until(async () => (await node.post("/users", ada)).status === 204);
    await owner.ok(["call", "club.gossip"]);
    await node.logged("the password is [redacted]");
  });
});
