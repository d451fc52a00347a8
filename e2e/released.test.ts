import { describe, expect, test } from "bun:test";
import { cpSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { repoRoot, user } from "../fixtures/support/binary.ts";
import { afterTest } from "../fixtures/support/cleanup.ts";
import { startServer, useRemote } from "../fixtures/support/cluster.ts";
import { tempDir } from "../fixtures/support/files.ts";
import { freshDatabase, query } from "../fixtures/support/postgres.ts";
import { realmClient } from "../fixtures/support/realms.ts";
import { until } from "../fixtures/support/wait.ts";
import { localFolder } from "../internal/database/local/address.ts";
import { LocalDatabase } from "../internal/database/local/local-database.ts";
import { connectTo } from "../internal/database/migrate.ts";

const released = join(repoRoot, "fixtures/released");

describe.each(readdirSync(released).filter((name) => /^\d/.test(name)))("what release %s wrote", (version) => {
  const at = (path) => join(released, version, path);
  const known = JSON.parse(readFileSync(at("known.json"), "utf8"));

  async function databaseFrom(file) {
    const url = await freshDatabase();
    await query(url, readFileSync(at(file), "utf8"));
    return url;
  }

  function checkOut() {
    const owner = user(tempDir());
    cpSync(at("project"), owner.cwd, { recursive: true });
    cpSync(at("secret-keys.json"), join(owner.home, ".config/ftl/secret-keys.json"));
    return owner;
  }

  test("its project opens and builds, its signatures hold, and its migration counts as run", async () => {
    const owner = checkOut();
    expect(await owner.ok(["config", "get", "app.greeting"])).toContain("from the project");
    expect(await owner.ok(["secret", "get", "app.password"])).toContain("sealed in the project");
    await owner.ok(["build"]);
    expect(await owner.ok(["schema"])).toContain("+calls accounts.balance@bank");
    await owner.ok(["integrity", "verify", at("build"), "--public-key", at("signing.pub")]);
    await owner.ok(["secret", "set", "books.main-dsn"], { stdin: await databaseFrom("books.sql") });
    expect(await owner.json(["db", "migrate"])).toEqual({ migrations: [] });
  });

  test("its local database opens, with its rows, its index and its history", async () => {
    const dataDir = tempDir();
    await new Bun.Archive(Bun.zstdDecompressSync(readFileSync(at("databases.tar.zst")))).extract(dataDir);
    const dir = localFolder(dataDir, "books.main");
    const database = await LocalDatabase.open({ key: "books.main", dir, warn() {} });
    afterTest(() => database.stop());
    await using sql = await connectTo({ key: "books.main", url: database.url, local: true });
    await sql`insert into titles values ('Émile'), ('Walden') on conflict do nothing`;
    expect(await sql`select title from titles order by length(title)`.values()).toEqual([
      ["Emma"],
      ["Émile"],
      ["Walden"],
    ]);
    expect(await sql`select name from ftl_db_migrations`.values()).toEqual([["0001_titles.sql"]]);
  });

  const stores = {
    async "SQLite store"() {
      const dataDir = tempDir({ "store.db": readFileSync(at("store.db")) });
      return [{ FTL_DATA_DIR: dataDir }, known.sqlite];
    },
    async "PostgreSQL store"() {
      return [{ FTL_DATABASE: await databaseFrom("postgres.sql") }, known.postgres];
    },
    async backup(owner) {
      const dataDir = tempDir();
      await owner.ok(["restore", at("store.backup"), "--data-dir", dataDir]);
      return [{ FTL_DATA_DIR: dataDir }, known.sqlite];
    },
  };

  test.each(Object.keys(stores))("its %s runs the stored code, and finishes the pending work", async (kind) => {
    const owner = checkOut();
    const [place, { realmToken, webhook, paymentId }] = await stores[kind](owner);
    const keys = { FTL_CLUSTER_KEY: known.clusterKey, FTL_INTEGRITY_PUBLIC_KEY_PATH: at("signing.pub") };
    const node = await startServer({ env: { ...place, ...keys } });
    const state = async () => (await node.fetch("/state")).json();
    const settings = { greeting: "from the cluster", password: "sealed in the cluster", terms: "No returns." };
    expect(await state()).toEqual({ ...settings, done: [] });
    expect(await realmClient(node.ingress, { token: realmToken })("app.state")).toContain("from the cluster");
    const done = (count) => until(() => state().then(({ done }) => done.length >= count && done), node.log);

    await useRemote(owner, node);
    await owner.ok(["config", "set", "app.open", "true"]);
    expect(await done(3)).toEqual(["sale 1", "sale 2", "sale 3"]);
    const calls = await owner.json(["async", "list"]);
    expect(calls.filter(({ status }) => status === "failed")).toMatchObject([{ error: "closed" }]);
    await Promise.all(calls.map(({ id }) => owner.ok(["async", "retry", id])));
    await owner.ok(["call", "app.ship"]);
    expect((await node.post(webhook, { id: paymentId })).status).toBe(204);
    expect((await done(7)).slice(3).sort()).toEqual([
      "failed call",
      `paid recorded true ${2n ** 60n} 0`,
      "shipped o-1",
      "waiting call",
    ]);
  });
});
